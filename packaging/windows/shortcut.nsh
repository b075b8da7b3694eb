; The Start menu shortcut. It carries the app's id, by which Windows finds the sender of a toast.

!include Win\COM.nsh
!include Win\Propkey.nsh

Function AddShortcut
  CreateShortcut "${SHORTCUT}" "$INSTDIR\roomkey-tray.exe"
  StrCpy $5 "${SHORTCUT}"
  !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IPersistFile} r0 ""
  ${If} $0 P= 0
    Return
  ${EndIf}
  ${IPersistFile::Load} $0 '(r5, ${STGM_READWRITE})'
  ${IUnknown::QueryInterface} $0 '("${IID_IPropertyStore}", .r1)'
  ${If} $1 P<> 0
    System::Call '*(&w64 "${APP_ID}") p .r2'
    System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID}) p .r3'
    System::Call '*(l ${VT_LPWSTR}, p r2, l 0) p .r4' ; A 64-bit PROPVARIANT.
    ${IPropertyStore::SetValue} $1 '(r3, r4)'
    ${IPropertyStore::Commit} $1 ""
    ${IPersistFile::Save} $0 '(r5, 1)'
    ${IUnknown::Release} $1 ""
    System::Free $2
    System::Free $3
    System::Free $4
  ${EndIf}
  ${IUnknown::Release} $0 ""
FunctionEnd
