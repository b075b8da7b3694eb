# Runs the examples in `roomkey --help` in Windows PowerShell 5.1, against the simulator.
# NOT YET RUN: only the GitHub workflow runs this, and that has never been run.
param([Parameter(Mandatory)] [string] $Programs)

if ($PSVersionTable.PSVersion.Major -ne 5) { throw 'This is for Windows PowerShell 5.1.' }
$env:PATH = "$(Resolve-Path $Programs);$env:PATH"
$env:ROOMKEY_HOME = Join-Path $env:TEMP "roomkey-examples-$PID"
$env:ROOMKEY_NO_TRAY = '1'
Import-Module "$PSScriptRoot/../../packaging/powershell/Roomkey"
Set-Location (New-Item -ItemType Directory "$env:ROOMKEY_HOME-work")
$server = 'http://127.0.0.1:18360'
Set-Content key.txt 'SimulatedApiKey0123456789abcdefghijklmno'
Set-Content filter.json '{}'
Set-Content bots.zip 'not really a zip'
Set-Content deploy.py, nightly.py 'import os; print(os.environ["CONTROL_ROOM_URL"])'
Set-Content deploy.ps1 'Write-Output $env:CONTROL_ROOM_URL'

# These ask a person, need the tray app or another profile, or would end the session. They are only parsed.
$parsedOnly = 'roomkey (login$|login --(web|browser|ca-file|profile prod$)|copy|diff|logout|profile|extension|agent|quit|allow-changes|exec --read-only)'

$simulator = Start-Process roomkey-simulator -ArgumentList '--port', '18360' -PassThru -WindowStyle Hidden
try {
    Start-Sleep -Seconds 2
    Get-Content key.txt | roomkey login --profile prod --url $server --user developer --api-key-stdin
    $commands = roomkey --help | Select-String '^  ([a-z]+)  ' | ForEach-Object { $_.Matches[0].Groups[1].Value }
    $pages = @(roomkey --help) + ($commands | Where-Object { $_ -ne 'help' } | ForEach-Object { roomkey $_ --help })
    $inExamples = $false
    $examples = foreach ($line in $pages) {
        if ($line -notmatch '^  ') { $inExamples = $line -eq 'Examples:' }
        elseif ($inExamples) { $line.Trim() }
    }
    if ($examples.Count -lt 30) { throw "Only $($examples.Count) examples were found." }

    foreach ($example in $examples) {
        Write-Host "> $example"
        $block = [ScriptBlock]::Create(($example -replace '(https://)?cr\.example\.com', $server))
        if ($example -match $parsedOnly) { continue }
        $Error.Clear()
        & $block | Out-Null
        # `can` exits 1 for a no.
        $worst = if ($example -match '^roomkey can') { 1 } else { 0 }
        if ($Error.Count -or $LASTEXITCODE -gt $worst) { throw "It failed: $example" }
    }
} finally {
    roomkey quit
    Stop-Process $simulator
}
