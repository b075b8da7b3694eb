@{
    RootModule           = 'Roomkey.psm1'
    ModuleVersion        = '0.3.0'
    GUID                 = '6b0c7d1e-52f4-4c0b-9a57-3f1d8e2a9c64'
    Author               = 'Roomkey'
    Description          = 'Calls Automation 360 Control Room with the session that Roomkey keeps alive.'
    PowerShellVersion    = '5.1'
    CompatiblePSEditions = @('Desktop', 'Core')
    FunctionsToExport    = @('Invoke-RoomkeyApi', 'Test-RoomkeyAccess', 'Get-RoomkeyToken', 'Get-RoomkeyProfile')
    CmdletsToExport      = @()
    AliasesToExport      = @()
    VariablesToExport    = @()
}
