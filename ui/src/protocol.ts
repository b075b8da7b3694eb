// Generated from the roomkey-protocol crate by:
// ROOMKEY_UPDATE_BINDINGS=1 cargo test --workspace --test bindings

export type AccessChange = { at: number, gained: Holdings, lost: Holdings, };

export type AccessView = { username: string, held: Holdings,
/**
 * When the server last reported this list.
 */
confirmed_at: number, last_change: AccessChange | null, };

/**
 * One line of a profile's recent history.
 */
export type Activity = { at: number, level: Level, text: string, };

export type Answer = { "answer": "done" } | { "answer": "snapshot", "value": Snapshot } | { "answer": "signed_in", "value": { profile: string, user: string, } } | { "answer": "signed_out", "value": { on_server: boolean, } } | { "answer": "copied", "value": { good_until: number | null,
/**
 * What a copied command lacks to reach this server.
 */
needs: string | null, } } | { "answer": "outlook", "value": Outlook } | { "answer": "access", "value": AccessView } | { "answer": "verdicts", "value": Array<Verdict> } | { "answer": "bot", "value": BotVerdict } | { "answer": "route", "value": string | null } | { "answer": "extension", "value": ExtensionInfo } | { "answer": "difference", "value": Difference } | { "answer": "claims", "value": Array<Claim> } | { "answer": "activity", "value": Array<Activity> } | { "answer": "gateway_calls", "value": Array<GatewayCall> } | { "answer": "keys", "value": Array<KeyInfo> } | { "answer": "log", "value": Array<LogEntry> } | { "answer": "findings", "value": Array<Finding> };

/**
 * The generation of sign-in and refresh routes a server speaks.
 */
export type Api = "v1" | "v2";

/**
 * When Roomkey may use a saved secret without being told to.
 */
export type AutoSignIn = "safe" | "always" | "never";

export type Bot = { id: string, name: string,
/**
 * With backslashes, and the name at its end.
 */
path: string,
/**
 * It is in the user's own workspace.
 */
private: boolean, kind: BotKind, };

/**
 * What a file in the repository is, by its `type`.
 */
export type BotKind = "task_bot" | "api_task" | "process" | "no_bot" | "unknown";

export type BotVerdict = { task: string,
/**
 * `No` if any step's answer is no, else `Unknown` if any is unknown, else `Yes`.
 */
answer: StepAnswer,
/**
 * None if no bot, or more than one, may be meant.
 */
bot: Bot | null,
/**
 * The bots to choose from, when there is no `bot`.
 */
matches: Array<Bot>,
/**
 * Empty when it is not certain which bot is meant.
 */
steps: Array<Step>,
/**
 * A message for the administrator, when a step is no.
 */
request: string | null, };

/**
 * One claim of the current token, for display.
 */
export type Claim = { name: string, value: string, };

export type Code = "bad_address" | "insecure_address" | "bad_user" | "bad_secret" | "bad_profile_name" | "bad_ca_file" | "bad_pin" | "bad_proxy" | "bad_input" | "unknown_profile" | "too_long" | "dns" | "connect" | "tls" | "untrusted_certificate" | "pin_changed" | "proxy" | "timeout" | "dropped" | "rate_limited" | "server_error" | "redirect" | "not_control_room" | "reply_too_large" | "signed_out" | "expired" | "displaced" | "rejected" | "code_needed" | "secret_needed" | "paused" | "guarded" | "read_only" | "policy" | "no_keeper" | "version_mismatch" | "config" | "storage" | "keyring" | "clipboard" | "notifications" | "no_tray_host" | "shortcut" | "autostart" | "port_taken" | "gateway_off" | "no_desktop" | "internal";

export type Command = { "command": "snapshot" } | { "command": "sign_in" } & SignIn | { "command": "sign_in_outlook",
/**
 * None for a profile that does not exist yet.
 */
profile: string | null, url: string, user: string, method: Method, } | { "command": "cancel_sign_in" } | { "command": "sign_out", profile: string | null, } | { "command": "refresh", profile: string | null, } | { "command": "check", profile: string | null, } | { "command": "count_proxy_refusal", profile: string | null, } | { "command": "pause", profile: string | null, } | { "command": "resume", profile: string | null, } | { "command": "copy", profile: string | null, what: CopyWhat,
/**
 * Nobody sees what the caller prints, so the desktop tells how the copy ended.
 */
unseen?: boolean, } | { "command": "use_profile", profile: string, } | { "command": "rename_profile", profile: string, to: string, } | { "command": "remove_profile", profile: string, } | { "command": "edit_profile", profile: string, edit: ProfileEdit, } | { "command": "open_guard", profile: string | null, opening: Opening,
/**
 * For the log and the question. The window and the tray name themselves.
 */
who: string,
/**
 * A person has agreed on the caller's terminal. It counts only where there is no window.
 */
agreed?: boolean, } | { "command": "close_guard", profile: string | null, turn_on: boolean, who: string, } | { "command": "answer_guard_request", id: number, agreed: boolean, } | { "command": "log" } & LogQuery | { "command": "set_settings", settings: Settings, } | { "command": "retry_keyring" } | { "command": "access", profile: string | null, } | { "command": "search_rights", profile: string | null, text: string, } | { "command": "can", profile: string | null, question: string | null, } | { "command": "explain", profile: string | null, method: string, path: string, } | { "command": "can_with_bot", profile: string | null, task: string,
/**
 * A name, a path or an id.
 */
bot: string, } | { "command": "describe_route", method: string, path: string, } | { "command": "diff", left: string, right: string, } | { "command": "claims", profile: string | null, } | { "command": "activity", profile: string | null, } | { "command": "set_gateway", profile: string | null, change: GatewayChange, } | { "command": "keys", profile: string | null, } | { "command": "add_and_copy_key", profile: string | null, key: NewKey, } | { "command": "remove_key", profile: string | null, name: string, } | { "command": "gateway_calls", profile: string | null, } | { "command": "extension" } | { "command": "install_extension" } | { "command": "stop_waiting_for_browser" } | { "command": "stop_sharing", profile: string, } | { "command": "doctor", profile: string | null, url: string | null, };

/**
 * The default is that of a computer with no policy. Addresses are origins, as a profile's is.
 */
export type CompanyPolicy = {
/**
 * The addresses that the sign-in form offers.
 */
servers: Array<string>, allowed_servers: Servers, guarded_servers: Servers, gateway: boolean, sharing: boolean, saved_passwords: boolean, extension_ids: Array<string>,
/**
 * What could not be read. Each key that it affects has its strictest value.
 */
problem: Failure | null,
/**
 * What is bound for that reason, and not by the administrator's choice.
 */
bound_by_problem: Array<Managed>, };

/**
 * How a server is reached.
 */
export type Connection = {
/**
 * Allows plain `http` to a machine other than this one.
 */
allow_http: boolean,
/**
 * Absolute path of a PEM or DER file, trusted beside the system's roots.
 */
ca_file: string | null,
/**
 * SHA-256 of the one certificate to trust.
 */
pin: string | null, proxy: Proxy, };

export type CopyWhat = "token" | "header" | "curl" | "powershell" | "gateway_key" | "postman";

export type Demo = { outage: boolean, };

export type Destination = { profile: string | null, page: Page, };

/**
 * What each of two users has that the other lacks.
 */
export type Difference = { only_left: Holdings, only_right: Holdings, };

/**
 * The unpacked copies.
 */
export type ExtensionFolders = { chromium: string, firefox: string, };

export type ExtensionInfo = {
/**
 * Set once this release's extension is installed.
 */
folders: ExtensionFolders | null,
/**
 * The extension is connected, which it is while it has a page or its popup open.
 */
connected: boolean, sites: Array<SharedSite>,
/**
 * Set while a sign-in waits for the browser.
 */
missing: MissingLink | null,
/**
 * The browsers that could not be told of Roomkey.
 */
unregistered: Array<string>,
/**
 * The company installs an extension of its own, so the user has nothing to set up.
 */
is_managed: boolean, };

export type Failure = { code: Code,
/**
 * What went wrong, in whole sentences of our own. Never a secret, never a server's text.
 */
cause: string,
/**
 * What to do, in words that suit both the window and a terminal.
 */
next: string,
/**
 * What a program can do about it. Code acts on this and on `code`, never on the sentences.
 */
remedy: Remedy | null, };

/**
 * One result of `doctor`. It names no user and no secret, so it can go in a ticket.
 */
export type Finding = {
/**
 * What was looked at, such as `Keyring`, `DNS` or `TLS`.
 */
check: string, level: Level, detail: string, next: string | null, };

/**
 * One call that went through the gateway.
 */
export type GatewayCall = { at: number, method: string,
/**
 * Without its query.
 */
path: string, status: number, millis: number, };

export type GatewayChange = "on" | "off" | "new_key" | "new_port";

/**
 * A command's request for an [`Opening`], which waits for the user's answer in the window.
 */
export type GuardRequest = { id: number, profile: string, who: string, opening: Opening, };

/**
 * Roles, licences and permissions, ready to show. Permissions of one area stand together.
 */
export type Holdings = { roles: Array<string>, licenses: Array<License>, permissions: Array<Right>, };

/**
 * A tool's key, without the key.
 */
export type KeyInfo = { name: string, read_only: boolean, created_at: number, expires_at: number | null, last_used_at: number | null, };

export type Level = "ok" | "info" | "warning" | "error";

export type License = { name: string, description: string | null, };

/**
 * One line of the log. It never holds a query, a body or a secret.
 */
export type LogEntry = { at: number, profile: string, who: string, kind: LogKind, method: string | null, path: string | null,
/**
 * None if no answer was seen.
 */
status: number | null,
/**
 * How many alike it stands for.
 */
count: number,
/**
 * Why it was refused, or what became of the guard.
 */
note: string | null, };

/**
 * This is a stored format.
 */
export type LogKind = "read" | "change" | "secret" | "unknown" | "token" | "refused" | "guard";

export type LogQuery = {
/**
 * None for all profiles, also those that have been removed.
 */
profile: string | null, since: number | null,
/**
 * Leaves out reads and tokens.
 */
only_changes: boolean,
/**
 * Only this many of the newest.
 */
most: number | null, };

/**
 * One way in which policy binds a profile.
 */
export type Managed = "server" | "guard" | "gateway" | "sharing" | "saved_passwords";

export type Method = "api_key" | "password" | "token" | "web" | "web_as_windows_user" | "browser";

/**
 * The first thing that is missing between the browser and a sign-in that waits for it.
 */
export type MissingLink = "installation" | "extension" | "company_extension" | "page" | "sign_in";

export type NewKey = { name: string, read_only: boolean, lasts_ms: number | null, };

/**
 * A way to let changes through, which a person must agree to.
 */
export type Opening = { "kind": "for", millis: number, } | { "kind": "guard_off" };

/**
 * What the user should know before a sign-in.
 */
export type Outlook = {
/**
 * One more failure would be the account's third in a row.
 */
is_last_try: boolean,
/**
 * It may have had that third failure already.
 */
may_be_disabled: boolean,
/**
 * Another profile whose session it would end, if it is for the same user.
 */
displaces: string | null,
/**
 * Another profile for the same account that has a guard, which this one lacks.
 */
guarded_twin: string | null, };

/**
 * Which program holds the sessions.
 */
export type Owner = "tray" | "agent";

export type Page = "session" | "confirm_refresh" | "access" | "gateway" | "settings";

/**
 * Changes that need no new sign-in. What is left out stays as it is.
 */
export type ProfileEdit = { production?: boolean, auto_sign_in?: AutoSignIn,
/**
 * The day the API key expires, as `YYYY-MM-DD`, or empty for no reminder.
 */
api_key_expires?: string, connection?: Connection, proxy_password?: string, };

export type ProfileView = { state: State,
/**
 * Set in `signin_needed` alone.
 */
reason: Reason | null,
/**
 * Why the state is `retrying` or `signin_needed`, or the server is not allowed, and what to do.
 */
problem: Failure | null, token: TokenTimes | null, storage: Storage, saved_secret: SavedSecret,
/**
 * The session is lost, and the next request for a token signs in with the saved secret.
 */
signs_in_on_demand: boolean,
/**
 * Whether the user may hold several sessions; unknown before the first sign-in.
 */
multi_session: boolean | null, api: Api | null,
/**
 * When the server last reported roles and permissions.
 */
access_confirmed_at: number | null,
/**
 * When they last differed from those before.
 */
access_changed_at: number | null, rights_told: RightsTold,
/**
 * When the newest line of activity was written.
 */
activity_at: number | null,
/**
 * Set if the profile shares the browser's session. A check does not show in it.
 */
sharing: Sharing | null,
/**
 * The name by which the server last called the user, for a profile that was given none.
 */
reported_user: string | null, user_id: string | null,
/**
 * Set while the guard is lifted.
 */
changes_allowed_until: number | null,
/**
 * Set while the gateway listens.
 */
gateway_url: string | null,
/**
 * Set when the gateway is on and cannot listen.
 */
gateway_problem: Failure | null,
/**
 * Another program has had the gateway's port since its key was made.
 */
gateway_key_exposed: boolean,
/**
 * What policy decides for this profile. The other fields are as it has made them.
 */
managed: Array<Managed>,
/**
 * Names the keyring entries and state files, so it outlives a rename.
 */
id: string, name: string,
/**
 * The server's origin, with no trailing slash.
 */
url: string,
/**
 * Empty only after a pasted token whose server never named its user.
 */
user: string, method: Method, production: boolean,
/**
 * Only reads pass, and scripts get no real token, unless a person lifts it for a time.
 */
guard: boolean, auto_sign_in: AutoSignIn, connection: Connection,
/**
 * The day the API key stops working, as `YYYY-MM-DD`, if the user wants a reminder.
 */
api_key_expires: string | null,
/**
 * The user chose not to have the API key saved.
 */
forgets_api_key: boolean,
/**
 * Whether the gateway is on.
 */
gateway: boolean,
/**
 * Chosen when the gateway is first turned on, and kept from then on.
 */
gateway_port: number | null, };

/**
 * A `url` holds no credentials. The `user`'s password is in the keyring.
 */
export type Proxy = { "mode": "system" } | { "mode": "none" } | { "mode": "manual", url: string, user: string | null, } | { "mode": "approved", url: string, user: string | null, };

export type Reason = "expired" | "displaced" | "rejected";

export type Remedy = { "kind": "pin", fingerprint: string, } | { "kind": "approve_proxy", url: string, needs_password: boolean, } | { "kind": "correct_proxy_sign_in" } | { "kind": "correct_ignored_setting" } | { "kind": "ask_for_one_session" } | { "kind": "use_address", url: string, } | { "kind": "run_named_command" } | { "kind": "ask_on_terminal" };

/**
 * A permission with its meaning.
 */
export type Right = {
/**
 * The heading it is listed under, such as `Bots`.
 */
area: string,
/**
 * None for a pair the catalogue does not know.
 */
description: string | null,
/**
 * The description is a reading of the name, not the vendor's word.
 */
inferred: boolean, resource_type: string, action: string, resource_id: string | null, };

/**
 * When the server next tells the user's rights, to judge by when it has done so.
 */
export type RightsTold = "at_check" | "at_refresh" | "at_sign_in" | "unknown";

export type SavedSecret = "none" | "usable" | "withheld";

export type Servers = "all" | { "only": Array<string> };

/**
 * Settings for all profiles. Start at login is not here: the OS keeps it.
 */
export type Settings = { notifications: boolean,
/**
 * A global shortcut for Copy token, such as `Ctrl+Alt+T`.
 */
copy_shortcut: string | null,
/**
 * Seconds between checks that a session still stands; 0 turns them off.
 */
check_seconds: number, theme: Theme, };

export type SharedSite = { origin: string, profile: string, sharing: Sharing, };

/**
 * How a profile's session stands with the browser.
 */
export type Sharing = "with_page" | "alone" | "checking" | "awaits_sign_in" | "another_user" | "stopped" | "scripts_only";

export type ShellInfo = { autostart: boolean,
/**
 * Set when the app runs against its own simulator.
 */
demo: Demo | null,
/**
 * Where the click that opened the window leads.
 */
destination: Destination | null, };

/**
 * Each request is answered with a [`ShellInfo`].
 */
export type ShellRequest = { "request": "info" } | { "request": "set_autostart", on: boolean, } | { "request": "test_notification" } | { "request": "open_site", profile: string, site: Site, } | { "request": "open_log_folder" } | { "request": "copy_text", text: string, } | { "request": "set_demo_outage", on: boolean, } | { "request": "close_window" } | { "request": "quit" };

/**
 * Creates or updates a profile and signs in. What is left out comes from the profile.
 */
export type SignIn = {
/**
 * With `None`: the default profile, or a first one called `default`.
 */
profile?: string,
/**
 * Fails if the profile exists, so that adding one never replaces another.
 */
new_profile?: boolean,
/**
 * As the user typed or pasted it.
 */
url?: string, user?: string,
/**
 * A web method opens the sign-in page. The answer waits for that, or for the browser.
 */
method?: Method,
/**
 * With `None`, the saved secret is used, unless it is withheld.
 */
secret?: string,
/**
 * Whether to save the secret. By default a password is not, and an API key is as last time.
 */
remember?: boolean,
/**
 * Sends the saved secret although it is withheld.
 */
retry_saved?: boolean, mfa_code?: string, connection?: Connection, proxy_password?: string, production?: boolean, };

export type Site = "control_room" | "swagger";

export type Snapshot = { version: string, owner: Owner, default_profile: string | null, profiles: Array<ProfileView>, settings: Settings,
/**
 * What is wrong with this machine (keyring, config file, tray host), one entry per code.
 */
conditions: Array<Failure>, guard_request: GuardRequest | null, policy: CompanyPolicy, };

export type State = "active" | "retrying" | "signin_needed" | "paused" | "signed_out";

export type Step = {
/**
 * `role`, `bot`, `kind`, `folder`, `run_as_user`, `device`, `attended`, `api_task` or `process`.
 */
step: string, title: string, answer: StepAnswer, detail: string, };

export type StepAnswer = "yes" | "no" | "unknown";

export type Storage = "keyring" | "memory";

export type Theme = "system" | "light" | "dark";

/**
 * The life of the current token.
 */
export type TokenTimes = { issued_at: number,
/**
 * The next refresh or retry, promises included. None while paused.
 */
refresh_at: number | null,
/**
 * The end of the last open promise. A refresh before it breaks tokens in use.
 */
promised_until: number | null, expires_at: number, };

/**
 * The answer to "Can I…?".
 */
export type Verdict = {
/**
 * The task's name, such as `deploy`, or the `type:action` pair asked about.
 */
task: string,
/**
 * Completes "Can I…", such as `deploy a bot`.
 */
title: string, held: boolean, missing: Array<Right>,
/**
 * Roles of which any one would also do.
 */
or_roles: Array<string>,
/**
 * What else matters that Roomkey cannot see or cannot be sure of.
 */
caveats: Array<string>,
/**
 * A message for the administrator, when something is missing.
 */
request: string | null, };
