; The PowerShell module, in the user's own folders for Windows PowerShell 5.1 and for PowerShell 7.

; Documents may be out of reach or protected, which is no reason to fail: a copy is beside the program.
!macro InstallModuleIn FOLDER
  CreateDirectory "$DOCUMENTS\${FOLDER}\Modules\Roomkey"
  ClearErrors
  CopyFiles /SILENT "$INSTDIR\Modules\Roomkey\*.*" "$DOCUMENTS\${FOLDER}\Modules\Roomkey"
  ${If} ${Errors}
    DetailPrint "The PowerShell module could not be put in Documents. Import it from $INSTDIR\Modules\Roomkey."
  ${EndIf}
!macroend

Function InstallModule
  SetOutPath "$INSTDIR\Modules\Roomkey"
  File "${FILES}/Modules/Roomkey/Roomkey.psd1"
  File "${FILES}/Modules/Roomkey/Roomkey.psm1"
  SetOutPath "$INSTDIR"
  !insertmacro InstallModuleIn "WindowsPowerShell"
  !insertmacro InstallModuleIn "PowerShell"
FunctionEnd

; Each folder goes only if it is then empty.
!macro RemoveModuleFrom FOLDER
  Delete "${FOLDER}\Modules\Roomkey\Roomkey.psd1"
  Delete "${FOLDER}\Modules\Roomkey\Roomkey.psm1"
  RMDir "${FOLDER}\Modules\Roomkey"
  RMDir "${FOLDER}\Modules"
  RMDir "${FOLDER}"
!macroend

Function un.RemoveModule
  !insertmacro RemoveModuleFrom "$DOCUMENTS\WindowsPowerShell"
  !insertmacro RemoveModuleFrom "$DOCUMENTS\PowerShell"
  !insertmacro RemoveModuleFrom "$INSTDIR"
FunctionEnd
