/* Saves a domain password in Credential Manager. Arguments: HOST USER PASSWORD */
#include <windows.h>
#include <wincred.h>

int wmain(int count, wchar_t **arguments) {
    CREDENTIALW entry = {0};
    if (count != 4) return 2;
    entry.Type = CRED_TYPE_DOMAIN_PASSWORD;
    entry.Persist = CRED_PERSIST_LOCAL_MACHINE;
    entry.TargetName = arguments[1];
    entry.UserName = arguments[2];
    entry.CredentialBlob = (BYTE *)arguments[3];
    entry.CredentialBlobSize = wcslen(arguments[3]) * sizeof(wchar_t);
    return !CredWriteW(&entry, 0);
}
