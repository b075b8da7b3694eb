; Installs Roomkey for the current user, with no admin rights. `cargo xtask package` defines
; VERSION, FILES (the folder of programs), OUTPUT and, to sign, SIGNER.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
; Otherwise a silent install skips each file that it cannot write, and reports success.
AllowSkipFiles off

!define APP_ID "dev.roomkey.app"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Roomkey"
!define TOAST_KEY "Software\Classes\AppUserModelId\${APP_ID}"
!define SHORTCUT "$SMPROGRAMS\Roomkey.lnk"
; The folder is on PATH, where a plain `uninstall` would be a trap.
!define UNINSTALLER "$INSTDIR\roomkey-uninstall.exe"

Name "Roomkey"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Roomkey"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"
SpaceTexts none
BrandingText "Roomkey ${VERSION}"

VIProductVersion "${VERSION}.0"
VIAddVersionKey "ProductName" "Roomkey"
VIAddVersionKey "FileDescription" "Roomkey installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" ""

!ifdef SIGNER
  !finalize '"${SIGNER}" "%1"' = 0
  !uninstfinalize '"${SIGNER}" "%1"' = 0
!endif

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include credentials.nsh
!include module.nsh
!include path.nsh
!include running.nsh
!include shortcut.nsh
!include webview.nsh

!define MUI_ICON "../../icons/app/icon.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "sidebar.bmp"
!define MUI_DIRECTORYPAGE_TEXT_TOP "Roomkey is installed for you alone, and needs no admin rights. This folder is added to your PATH, so that the roomkey command works in any new terminal."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "Roomkey is installed"
!define MUI_FINISHPAGE_TEXT "It lives in the notification area, beside the clock.$\n$\nFor the command line, open a new terminal and type roomkey."
!define MUI_FINISHPAGE_RUN "$INSTDIR\roomkey-tray.exe"
!define MUI_FINISHPAGE_RUN_TEXT "Open Roomkey"
!insertmacro MUI_PAGE_FINISH
!define MUI_COMPONENTSPAGE_NODESC
!insertmacro MUI_UNPAGE_COMPONENTS
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Function .onInit
  Call ExplainMissingWebView
FunctionEnd

!macro InstallProgram NAME
  !insertmacro RemoveProgram "${NAME}"
  File "${FILES}/${NAME}"
!macroend

!macro FailOnError
  ${If} ${Errors}
    MessageBox MB_ICONSTOP "Roomkey was not installed: it cannot write to $INSTDIR. Choose a folder of your own." /SD IDOK
    SetErrorLevel 2
    Abort
  ${EndIf}
!macroend

Section
  ; Tried first, so that a copy that is running is not stopped for nothing.
  ClearErrors
  SetOutPath "$INSTDIR"
  FileOpen $0 "$INSTDIR\roomkey.new" w
  !insertmacro FailOnError
  FileClose $0
  Delete "$INSTDIR\roomkey.new"

  !insertmacro StopRoomkey
  !insertmacro InstallProgram "roomkey.exe"
  !insertmacro InstallProgram "roomkey-tray.exe"
  !insertmacro InstallProgram "WebView2Loader.dll"
  File "${FILES}/THIRD-PARTY.txt"
  File "/oname=roomkey.png" "../../icons/app/128x128.png"
  ClearErrors
  WriteUninstaller "${UNINSTALLER}"
  !insertmacro FailOnError

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "Roomkey"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\roomkey-tray.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "Publisher" "Roomkey"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"${UNINSTALLER}"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
  SectionGetSize 0 $0
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" $0

  ; Windows drops toasts from an id that it does not know, and reports no error.
  WriteRegStr HKCU "${TOAST_KEY}" "DisplayName" "Roomkey"
  WriteRegStr HKCU "${TOAST_KEY}" "IconUri" "$INSTDIR\roomkey.png"
  Call AddShortcut
  Call AddToPath
  Call InstallModule

  ; Sessions would lapse if an upgrade left nothing running to refresh them.
  ${If} $WasRunning = 1
    Exec '"$INSTDIR\roomkey-tray.exe" --hidden'
  ${EndIf}
SectionEnd

Section "un.Roomkey"
  SectionIn RO
  !insertmacro StopRoomkey
  nsExec::Exec /TIMEOUT=30000 '"$INSTDIR\roomkey.exe" extension remove'
  Pop $0
  Call un.RemoveFromPath
  Call un.RemoveModule
  Delete "${SHORTCUT}"
  DeleteRegKey HKCU "${TOAST_KEY}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  DeleteRegValue HKCU "Software\Microsoft\Windows\CurrentVersion\Run" "Roomkey"
  DeleteRegValue HKCU "Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run" "Roomkey"
  RMDir /r "$LOCALAPPDATA\roomkey\state\webview"

  ; By name, and the folder only if it is then empty: the user may have chosen a shared one.
  !insertmacro RemoveProgram "roomkey.exe"
  !insertmacro RemoveProgram "roomkey-tray.exe"
  !insertmacro RemoveProgram "WebView2Loader.dll"
  Delete "$INSTDIR\THIRD-PARTY.txt"
  Delete "$INSTDIR\roomkey.png"
  Delete "${UNINSTALLER}"
  RMDir "$INSTDIR"
SectionEnd

Section /o "un.Profiles, logs and saved secrets" PURGE
  Call un.ForgetCredentials
  RMDir /r "$APPDATA\roomkey"
  RMDir /r "$LOCALAPPDATA\roomkey\state"
  RMDir "$LOCALAPPDATA\roomkey"
SectionEnd

Function un.onInit
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/PURGE" $1
  ${IfNot} ${Errors}
    !insertmacro SelectSection ${PURGE}
  ${EndIf}
FunctionEnd
