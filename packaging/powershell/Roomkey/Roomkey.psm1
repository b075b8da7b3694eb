# Each function runs `roomkey relay`, with ASCII JSON both ways, so no quoting or code page can
# change what is sent. Keep this file ASCII, and to what 5.1 allows in constrained language mode.

Set-StrictMode -Version 2

# ConvertTo-Json cuts a deep body short, and in 5.1 writes dates and a file's lines in its own way.
function ConvertTo-JsonText([object] $Value, [int] $Depth = 0) {
    if ($Depth -gt 100) { throw 'The body is nested over 100 levels deep, or holds itself.' }
    if ($null -eq $Value) { return 'null' }
    if ($Value -is [bool] -or $Value -is [switch]) { if ($Value) { return 'true' } else { return 'false' } }
    if ($Value -is [datetimeoffset]) { $Value = $Value.UtcDateTime }
    if ($Value -is [datetime]) { $Value = $Value.ToUniversalTime().ToString('o').Substring(0, 23) + 'Z' }
    if ($Value -is [string] -or $Value -is [char] -or $Value -is [enum] -or $Value -is [guid] -or $Value -is [uri]) {
        return ConvertTo-Json -InputObject "$Value" -Compress
    }
    if ($Value -is [ValueType] -and "$Value" -match '^-?\d+(\.\d+)?(E[+-]\d+)?$') {
        # In a string, a double has only 15 digits.
        if ($Value -is [double]) { return $Value.ToString('R', [cultureinfo]::InvariantCulture) }
        return "$Value"
    }

    if ($Value -is [System.Collections.IDictionary]) {
        # Without PSBase, a key called Keys would hide the others.
        $fields = foreach ($key in $Value.PSBase.Keys) { ConvertTo-JsonField $key $Value[$key] $Depth }
    } elseif ($Value -is [System.Management.Automation.PSCustomObject]) {
        $fields = foreach ($it in $Value.PSObject.Properties) { ConvertTo-JsonField $it.Name $it.Value $Depth }
    } elseif ($Value -is [System.Collections.IEnumerable]) {
        $items = foreach ($item in $Value) { ConvertTo-JsonText $item ($Depth + 1) }
        return '[' + ($items -join ',') + ']'
    } else {
        throw "The body holds a $($Value.PSTypeNames[0]), which has no form in JSON. Give text, a number, a list or a hashtable."
    }
    '{' + ($fields -join ',') + '}'
}

function ConvertTo-JsonField([string] $Name, [object] $Value, [int] $Depth) {
    (ConvertTo-JsonText $Name) + ':' + (ConvertTo-JsonText $Value ($Depth + 1))
}

function ConvertFrom-JsonText([string] $Text) {
    $options = @{ InputObject = $Text; ErrorAction = 'Stop' }
    if ((Get-Command ConvertFrom-Json).Parameters.Keys -contains 'DateKind') { $options.DateKind = 'String' }
    # 5.1 gives a list as one object, and 7 item by item.
    (ConvertFrom-Json @options) | ForEach-Object { $_ }
}

# Returns the command's output, or throws. If $No is given, exit code 1 with JSON only sets its IsNo.
function Invoke-Relay([string[]] $Arguments, [hashtable] $Given, [object] $Body, [hashtable] $No) {
    if ($Given.ContainsKey('Profile')) { $Arguments = @("--profile=$($Given.Profile)") + $Arguments }
    $order = ConvertTo-JsonText @{ arguments = $Arguments; input = $Body }
    while ($order -cmatch '[^\x00-\x7e]') {
        $order = $order.Replace($Matches[0], '\u{0:x4}' -f [int][char]$Matches[0])
    }
    $program = Get-Command roomkey -CommandType Application -ErrorAction Ignore | Select-Object -First 1
    if (-not $program) { throw 'The roomkey program is not on PATH. Install Roomkey, and open a new window.' }
    $lines = @($order | & $program.Source relay)
    if ($LASTEXITCODE -ne 0 -or $lines.Count -eq 0) {
        throw "$($program.Source) could not run the command. It may be older than this module."
    }

    $ending = ConvertFrom-Json $lines[0]
    $json = if ($lines.Count -gt 1) { $lines[1..($lines.Count - 1)] -join "`n" }
    if ($null -ne $No -and $ending.exit_code -eq 1 -and $json) {
        $No.IsNo = $true
    } elseif ($ending.exit_code -ne 0) {
        $reply = if ($json) { $json } else { $ending.text }
        $said = if ($reply -and $reply.Length -le 2000) { $reply }
        $facts = @{ Status = $ending.status; ExitCode = $ending.exit_code; Body = $reply }
        $message = (@($ending.words) + @($said | Where-Object { $_ })) -join "`n"
        Write-Error $message -ErrorId 'RoomkeyFailed' -TargetObject $facts -ErrorAction Stop
    }
    if ($ending.is_binary) { throw 'The call was made, but its reply is not text. Use -OutFile.' }
    if ($ending.text -match '^\s*[{[]') { throw 'The call was made, but its reply is not valid JSON. -OutFile saves it as it is.' }
    if ($ending.words) { Write-Warning ($ending.words -join ' ') }
    if ($json) { ConvertFrom-JsonText $json } elseif ($ending.text) { $ending.text }
}

# roomkey knows no ~ and none of PowerShell's drives.
function Get-FilePath([string] $Path) {
    $folder = Split-Path $Path -Parent
    if (-not $folder) { $folder = '.' }
    Join-Path (Convert-Path -LiteralPath $folder -ErrorAction Stop) (Split-Path $Path -Leaf)
}

<#
.SYNOPSIS
Calls Control Room's API, and returns the reply as objects.

.DESCRIPTION
Roomkey adds the live token. A failure throws an error that names the cause. Its TargetObject has the
server's Status if there was one, and roomkey's ExitCode.

.PARAMETER Path
The route, such as /v3/activity/list.

.PARAMETER Method
The default is GET, or POST with -Body, -Form or -All.

.PARAMETER Body
A hashtable, an object or a list, which is sent as JSON with dates in UTC. Text is taken to be JSON already.

.PARAMETER All
Fetches every page of a list and returns its rows. It throws unless the list is whole.

.PARAMETER Form
The fields of a multipart form. Give a file as Get-Item returns it.

.PARAMETER OutFile
Writes the reply to this file, and only once all of it has come.

.PARAMETER Profile
The Roomkey profile to use, instead of the default one.

.EXAMPLE
(Invoke-RoomkeyApi /v2/settings/version/details).versionRelease

.EXAMPLE
$failed = @{ filter = @{ operator = 'eq'; field = 'status'; value = 'RUN_FAILED' } }
Invoke-RoomkeyApi /v3/activity/list -All -Body $failed | Select-Object fileName, startDateTime

.EXAMPLE
Invoke-RoomkeyApi /v2/blm/import -Profile prod -Form @{ upload = Get-Item bots.zip; actionIfExisting = 'SKIP'; publicWorkspace = $true }

.EXAMPLE
try { Invoke-RoomkeyApi /v2/no/such/route } catch { if ($_.TargetObject.Status -ne 404) { throw } }
#>
function Invoke-RoomkeyApi {
    [CmdletBinding(PositionalBinding = $false)]
    param(
        [Parameter(Mandatory, Position = 0)] [string] $Path,
        [ValidateSet('GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS')] [string] $Method,
        [ValidateNotNull()] [object] $Body,
        [switch] $All,
        [ValidateNotNull()] [System.Collections.IDictionary] $Form,
        [ValidateNotNullOrEmpty()] [string] $OutFile,
        [string] $Profile
    )
    if ($MyInvocation.ExpectingInput) { throw 'Nothing was sent. Give the body with -Body, not through a pipe.' }
    $arguments, $text = @('api'), $null
    if ($Method) { $arguments += "--method=$Method" }
    if ($All) { $arguments += '--paginate' }
    if ($OutFile) { $arguments += "--output=$(Get-FilePath $OutFile)" }
    if ($null -ne $Body) {
        $arguments += '--input=-'
        $text = if ($Body -is [string]) { $Body } else { ConvertTo-JsonText $Body }
    }
    if ($Form) {
        foreach ($name in $Form.PSBase.Keys) {
            foreach ($value in @($Form[$name])) {
                $word = if ($value -is [System.IO.FileInfo]) { "@$($value.FullName)" }
                elseif ($null -eq $value -or $value -is [string]) { "$value" -replace '^@', '@@' }
                else { (ConvertTo-JsonText $value).Trim('"') }
                $arguments += "--field=$name=$word"
            }
        }
    }
    $reply = @(Invoke-Relay ($arguments + '--' + $Path) $PSBoundParameters $text)
    if ($All -and -not $OutFile) { $reply[0].list } else { $reply }
}

<#
.SYNOPSIS
Says whether you may do something, as $true or $false.

.DESCRIPTION
It throws if it cannot ask, or does not know the task. For one bot it returns $true unless a step says no, and
warns of a step that Roomkey cannot check. With -Verbose, a no comes with a request for your administrator.

.PARAMETER Task
A task such as deploy, a permission such as queue:create, a role, or a call such as 'POST /v3/wlm/queues'.

.PARAMETER Bot
The name, path or id of a bot, for deploy, export or schedule.

.PARAMETER Profile
The Roomkey profile to use, instead of the default one.

.EXAMPLE
if (Test-RoomkeyAccess audit) { 'You may read the audit log.' }

.EXAMPLE
Test-RoomkeyAccess deploy -Bot 'Invoice intake' -Profile prod
#>
function Test-RoomkeyAccess {
    [CmdletBinding(PositionalBinding = $false)]
    [OutputType([bool])]
    param(
        [Parameter(Mandatory, Position = 0)] [string] $Task,
        [ValidateNotNullOrEmpty()] [string] $Bot,
        [string] $Profile
    )
    $arguments = @('can', '--json')
    if ($Bot) { $arguments += "--bot=$Bot" }
    $no = @{}
    $answer = Invoke-Relay ($arguments + '--' + $Task) $PSBoundParameters -No $no
    if ($Bot) {
        $answer.steps | Where-Object { $_.answer -eq 'unknown' } | ForEach-Object { Write-Warning $_.detail }
    }
    $verdicts = if ($Bot) { $answer } else { $answer.tasks }
    $verdicts | Where-Object { $_.request } | ForEach-Object { Write-Verbose $_.request }
    -not $no.ContainsKey('IsNo')
}

<#
.SYNOPSIS
Returns a live token, for the X-Authorization header.

.DESCRIPTION
It normally works for at least five minutes, so ask again before each call. A guarded profile gives none.

.PARAMETER MinValid
How long the token must stay good, such as 10m.

.PARAMETER Profile
The Roomkey profile to use, instead of the default one.

.EXAMPLE
$headers = @{ 'X-Authorization' = Get-RoomkeyToken }

.EXAMPLE
$token = Get-RoomkeyToken -MinValid 10m -Profile prod
#>
function Get-RoomkeyToken {
    [CmdletBinding(PositionalBinding = $false)]
    [OutputType([string])]
    param([ValidateNotNullOrEmpty()] [string] $MinValid, [string] $Profile)
    $arguments = @('token', '--format=json')
    if ($MinValid) { $arguments += "--min-valid=$MinValid" }
    (Invoke-Relay $arguments $PSBoundParameters).token
}

<#
.SYNOPSIS
Returns Roomkey's profiles, each with its server, its user and the state of its session.

.DESCRIPTION
Each has the fields of `roomkey status --json`, and `default` says whether it is the default profile.

.PARAMETER Profile
Returns only this one.

.EXAMPLE
Get-RoomkeyProfile | Format-Table name, url, user, state

.EXAMPLE
(Get-RoomkeyProfile prod).state -eq 'active'
#>
function Get-RoomkeyProfile {
    [CmdletBinding()]
    param([Parameter(Position = 0)] [Alias('Name')] [string] $Profile)
    $default = (Invoke-Relay @('profile', 'list', '--json') @{}).default
    foreach ($it in (Invoke-Relay @('status', '--json') $PSBoundParameters).profiles) {
        $it | Add-Member -NotePropertyName default -NotePropertyValue ($it.name -eq $default) -PassThru
    }
}
