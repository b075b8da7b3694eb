; The window needs Microsoft Edge WebView2. The tray icon and the command line do not, so its
; absence is explained and stops nothing.

!define WEBVIEW_KEY "Microsoft\EdgeUpdate\Clients\{F3017226-FE2A-4295-8BDF-00C3A9A7E4C5}"
!define WEBVIEW_PAGE "https://developer.microsoft.com/microsoft-edge/webview2/"
!define WEBVIEW_MISSING "Roomkey's window needs Microsoft Edge WebView2, which is not on this PC. The tray icon and the roomkey command work without it."

!macro ReturnIfWebViewIn ROOT FOLDER
  ReadRegStr $0 ${ROOT} "${FOLDER}\${WEBVIEW_KEY}" "pv"
  ${If} $0 != ""
  ${AndIf} $0 != "0.0.0.0"
    Return
  ${EndIf}
!macroend

Function ExplainMissingWebView
  !insertmacro ReturnIfWebViewIn HKLM "Software\WOW6432Node"
  !insertmacro ReturnIfWebViewIn HKCU "Software"
  ${If} ${Silent}
    System::Call 'kernel32::GetStdHandle(i -12) p .r0' ; stderr, for a deployment tool's log.
    FileWrite $0 "${WEBVIEW_MISSING} Get it from ${WEBVIEW_PAGE}$\r$\n"
  ${ElseIf} ${Cmd} `MessageBox MB_YESNO|MB_ICONINFORMATION "${WEBVIEW_MISSING}$\n$\nOpen Microsoft's download page? Roomkey is installed either way." IDYES`
    ExecShell "open" "${WEBVIEW_PAGE}"
  ${EndIf}
FunctionEnd
