; Replaces or removes programs that may be running.

Var WasRunning

; Asks, and never kills: a keeper killed during a refresh would lose its session.
!macro StopRoomkey
  StrCpy $WasRunning 0
  ${If} ${FileExists} "$INSTDIR\roomkey.exe"
    nsExec::Exec /TIMEOUT=30000 '"$INSTDIR\roomkey.exe" status --no-start'
    Pop $0
    ${If} $0 == 0
      StrCpy $WasRunning 1
    ${EndIf}
    DetailPrint "Stopping Roomkey"
    nsExec::Exec /TIMEOUT=60000 '"$INSTDIR\roomkey.exe" quit'
    Pop $0
  ${EndIf}
!macroend

; A program still in use, such as a long `roomkey exec`, cannot be deleted but can be renamed.
; What is left so goes at the next upgrade or uninstall.
!macro RemoveProgram NAME
  Delete "$INSTDIR\${NAME}.*.old"
  ${For} $0 1 20
    Delete "$INSTDIR\${NAME}"
    ${IfNot} ${FileExists} "$INSTDIR\${NAME}"
      ${Break}
    ${EndIf}
    Sleep 250
  ${Next}
  ${If} ${FileExists} "$INSTDIR\${NAME}"
    System::Call 'kernel32::GetTickCount() i .r0'
    Rename "$INSTDIR\${NAME}" "$INSTDIR\${NAME}.$0.old"
  ${EndIf}
!macroend
