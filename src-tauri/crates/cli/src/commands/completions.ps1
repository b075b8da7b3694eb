Register-ArgumentCompleter -Native -CommandName 'roomkey', 'roomkey.exe' -ScriptBlock {
    param([string] $Word, [System.Management.Automation.Language.CommandAst] $Command, [int] $Cursor)

    $before = @($Command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $Cursor })
    $words = @($before | ForEach-Object { $_.Extent.Text }) + $Word
    $env:ROOMKEY_COMPLETE = 'powershell'
    $env:ROOMKEY_COMPLETE_WORDS = ($words | ForEach-Object { $_.Trim("'", '"') }) -join "`n"
    try { $lines = roomkey } finally { Remove-Item Env:ROOMKEY_COMPLETE, Env:ROOMKEY_COMPLETE_WORDS }
    foreach ($line in $lines) {
        $value, $meaning = $line -split "`t", 2
        $quoted = "'" + ($value -replace "['\u2018-\u201b]", '$0$0') + "'"
        $text = if ($value -match '^[\w./\\:=-]+$') { $value } else { $quoted }
        [System.Management.Automation.CompletionResult]::new($text, $value, 'ParameterValue', "$meaning ")
    }
}
