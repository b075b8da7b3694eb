; Deletes Roomkey's entries from Credential Manager. Their names end in ".roomkey".

Function un.ForgetCredentials
  System::Call 'advapi32::CredEnumerateW(p 0, i 0, *i .r0, *p .r1) i .r9'
  ${If} $9 = 0
    Return
  ${EndIf}
  StrCpy $2 $1
  ${DoWhile} $0 > 0
    System::Call '*$2(p .r3)'
    System::Call '*$3(i, i .r4, w .r5)' ; CREDENTIAL begins with flags, type and name.
    StrCpy $6 $5 "" -8
    ${If} $4 = 1 ; CRED_TYPE_GENERIC
    ${AndIf} $6 == ".roomkey"
      System::Call 'advapi32::CredDeleteW(w r5, i 1, i 0)'
    ${EndIf}
    IntPtrOp $2 $2 + ${NSIS_PTR_SIZE}
    IntOp $0 $0 - 1
  ${Loop}
  System::Call 'advapi32::CredFree(p r1)'
FunctionEnd
