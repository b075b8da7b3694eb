; Adds $INSTDIR to the user's PATH, and takes it out again.
;
; NSIS strings end at 1,024 characters, and ReadRegStr gives an empty one for a longer value.
; So the value stays in a buffer of our own, and is never written unless it was read whole.

!include WinMessages.nsh

; Leaves $0 = the key, $1 = the value's type, $2 = a buffer holding ";<PATH>;" with room for
; $INSTDIR, $3 = its length in characters, and $4 = the address of ";$INSTDIR;" in it, or 0.
; Returns from the function if PATH cannot be read.
!macro OpenPath
  System::Call 'advapi32::RegCreateKeyExW(p 0x80000001, w "Environment", i 0, p 0, i 0, i 3, p 0, *p .r0, p 0) i .r9'
  ${If} $9 = 0
    System::Call 'advapi32::RegQueryValueExW(p r0, w "Path", p 0, *i .r1, p 0, *i 0 r5) i .r9'
    ${If} $9 = 2 ; There is no user PATH yet.
      StrCpy $1 2 ; REG_EXPAND_SZ
      StrCpy $5 0
      StrCpy $9 0
    ${EndIf}
    IntOp $6 ${NSIS_MAX_STRLEN} * 4
    IntOp $6 $6 + $5
    System::Alloc $6 ; Zeroed, so the text is ended even if the stored value is not.
    Pop $2
    System::Call 'kernel32::lstrcpyW(p r2, w ";")'
    ${If} $5 > 0
      IntPtrOp $6 $2 + 2
      System::Call 'advapi32::RegQueryValueExW(p r0, w "Path", p 0, p 0, p r6, *i r5) i .r9'
    ${EndIf}
  ${EndIf}
  ${If} $9 <> 0
  ${OrIf} $1 > 2 ; Not text.
    DetailPrint "PATH could not be read, and was left as it is."
    Return
  ${EndIf}
  System::Call 'kernel32::lstrcatW(p r2, w ";")'
  System::Call 'kernel32::lstrlenW(p r2) i .r3'
  StrCpy $6 ";$INSTDIR;"
  System::Call 'shlwapi::StrStrIW(p r2, w r6) p .r4'
!macroend

; Writes the buffer back without its outer semicolons.
!macro SavePath
  System::Call 'kernel32::lstrlenW(p r2) i .r3'
  ${If} $3 <= 2
    System::Call 'advapi32::RegDeleteValueW(p r0, w "Path")'
  ${Else}
    IntOp $5 $3 - 1
    IntOp $5 $5 * 2
    IntPtrOp $6 $2 + $5
    System::Call '*$6(&i2 0)'
    IntPtrOp $6 $2 + 2
    System::Call 'advapi32::RegSetValueExW(p r0, w "Path", i 0, i r1, p r6, i r5)'
  ${EndIf}
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
!macroend

!macro ClosePath
  System::Free $2
  System::Call 'advapi32::RegCloseKey(p r0)'
!macroend

Function AddToPath
  !insertmacro OpenPath
  ${If} $4 P= 0
    IntOp $5 $3 - 2
    IntOp $5 $5 * 2
    IntPtrOp $4 $2 + $5
    System::Call '*$4(&w2 .r7)'
    ${If} $3 = 2
      System::Call 'kernel32::lstrcpyW(p r2, w r6)'
    ${ElseIf} $7 == ";;"
      ; PATH ends in a semicolon. It still will, so removal restores it exactly.
      StrCpy $6 "$6;"
      System::Call 'kernel32::lstrcpyW(p r4, w r6)'
    ${Else}
      StrCpy $6 "$INSTDIR;"
      System::Call 'kernel32::lstrcatW(p r2, w r6)'
    ${EndIf}
    !insertmacro SavePath
  ${EndIf}
  !insertmacro ClosePath
FunctionEnd

Function un.RemoveFromPath
  !insertmacro OpenPath
  ${If} $4 P<> 0
    StrLen $5 ";$INSTDIR"
    IntOp $5 $5 * 2
    IntPtrOp $6 $4 + $5
    System::Call 'kernel32::lstrlenW(p r6) i .r5'
    IntOp $5 $5 + 1
    IntOp $5 $5 * 2
    System::Call 'kernel32::RtlMoveMemory(p r4, p r6, p r5)'
    !insertmacro SavePath
  ${EndIf}
  !insertmacro ClosePath
FunctionEnd
