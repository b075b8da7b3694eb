; The MSI runs this before it removes its files, with their folder as the one argument. A program
; that runs cannot be deleted, but it can be moved. A keeper then goes on, and keeps its sessions
; through an upgrade. `cargo xtask package` defines OUTPUT.

Target amd64-unicode
RequestExecutionLevel user
SilentInstall silent
Name "Roomkey"
OutFile "${OUTPUT}"

!include FileFunc.nsh
!include LogicLib.nsh

; Leaves in VARIABLE where the program went, or nothing if it is not in use.
!macro MoveAside NAME VARIABLE
  StrCpy ${VARIABLE} ""
  ${If} ${FileExists} "$INSTDIR\${NAME}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${NAME}" a
    ${If} ${Errors}
      ; Only administrators can write there, so nobody can redirect the deletion at the next start.
      GetTempFileName ${VARIABLE} "$WINDIR\Installer"
      Delete ${VARIABLE}
      Rename "$INSTDIR\${NAME}" ${VARIABLE}
    ${Else}
      FileClose $0
    ${EndIf}
  ${EndIf}
!macroend

; The copy is free, and is what Windows Installer puts back if it has to roll back.
!macro PutCopyBack NAME VARIABLE
  ${If} ${VARIABLE} != ""
    CopyFiles /SILENT ${VARIABLE} "$INSTDIR\${NAME}"
    Delete /REBOOTOK ${VARIABLE}
  ${EndIf}
!macroend

Section
  ${GetParameters} $0
  StrCpy $INSTDIR $0 -3 1 ; Without its quotes, and the \. at its end.
  !insertmacro MoveAside "roomkey.exe" $1
  !insertmacro MoveAside "roomkey-tray.exe" $2
  !insertmacro MoveAside "WebView2Loader.dll" $3
  ; The host of an open tab keeps the folder in use. It ends when it sees that its program has gone.
  ${If} $1 != ""
    Sleep 2000
  ${EndIf}
  !insertmacro PutCopyBack "roomkey.exe" $1
  !insertmacro PutCopyBack "roomkey-tray.exe" $2
  !insertmacro PutCopyBack "WebView2Loader.dll" $3
SectionEnd
