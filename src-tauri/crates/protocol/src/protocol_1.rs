//! The JSON that releases up to 0.2.0 send and expect, made from and into today's types.
//!
//! They skip fields that they do not know, so only four things need rewriting: a failure's remedy,
//! a proxy that is not plainly manual, a later state of sharing, and what they carry in a field
//! called `remark`.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::internal::{Code, Command, ProfileEdit, Proxy, Request, Settings, Sharing, SignIn};

type Object = Map<String, Value>;

/// The one cause for which 0.1.0 announces a wait. It sends no remark to say so.
const PROMISED: &str = "The current token is promised to others.";

/// The proxy origins that are written before the address, with a `+`.
const ORIGINS: [&str; 3] = ["environment", "settings", "detected"];

pub fn write(message: &impl Serialize) -> Value {
    let mut message = json!(message);
    each_object(&mut message, &|object| {
        write_failure(object);
        write_proxy(object);
        write_sharing(object);
    });
    write_remark(&mut message);
    message
}

pub fn read<T: DeserializeOwned>(mut message: Value) -> Option<T> {
    each_object(&mut message, &|object| {
        read_failure(object);
        read_proxy(object);
    });
    read_remark(&mut message);
    // Serde's error is dropped because it can quote the message, secrets and all.
    serde_json::from_value(message).ok()
}

/// Whether an earlier keeper would do all that `request` asks. It would skip a new field in silence,
/// so the fields of forms and settings are named here. A new one that is set must give false.
pub fn can_say(request: &Request) -> bool {
    let command = match request {
        Request::Command(command) => command,
        Request::Token { caller, .. } | Request::Call { caller, .. } => return !caller.read_only,
        Request::AddKey { .. } | Request::Job { .. } => return false,
        Request::Gateway { .. } | Request::OpenWindow | Request::HandOver | Request::Quit => {
            return true;
        }
    };
    match command {
        Command::SignIn(sign_in) => {
            #[rustfmt::skip]
            let SignIn {
                profile: _, new_profile: _, url: _, user: _, method: _, secret: _, remember: _,
                retry_saved: _, mfa_code: _, connection: _, proxy_password: _, production: _,
            } = **sign_in;
            true
        }
        Command::EditProfile { profile: _, edit } => {
            #[rustfmt::skip]
            let ProfileEdit {
                production: _, auto_sign_in: _, api_key_expires: _, connection: _, proxy_password: _,
            } = **edit;
            true
        }
        Command::SetSettings { settings } => {
            #[rustfmt::skip]
            let Settings { notifications: _, copy_shortcut: _, check_seconds: _, theme: _ } = settings;
            true
        }
        Command::Snapshot
        | Command::SignOut { .. }
        | Command::Refresh { .. }
        | Command::Check { .. }
        | Command::Pause { .. }
        | Command::Resume { .. }
        | Command::Copy { .. }
        | Command::UseProfile { .. }
        | Command::RenameProfile { .. }
        | Command::RemoveProfile { .. }
        | Command::RetryKeyring
        | Command::Access { .. }
        | Command::Can { .. }
        | Command::Explain { .. }
        | Command::Diff { .. }
        | Command::Claims { .. }
        | Command::Activity { .. }
        | Command::SetGateway { .. }
        | Command::GatewayCalls { .. }
        | Command::Doctor { .. } => true,
        Command::CountProxyRefusal { .. }
        | Command::SignInOutlook { .. }
        | Command::CancelSignIn
        | Command::SearchRights { .. }
        | Command::OpenGuard { .. }
        | Command::CloseGuard { .. }
        | Command::AnswerGuardRequest { .. }
        | Command::Log(_)
        | Command::Keys { .. }
        | Command::AddAndCopyKey { .. }
        | Command::RemoveKey { .. }
        | Command::CanWithBot { .. }
        | Command::DescribeRoute { .. }
        | Command::Extension
        | Command::InstallExtension
        | Command::StopWaitingForBrowser
        | Command::StopSharing { .. } => false,
    }
}

/// A later code is sent as the earlier one that is nearest in meaning and has the same exit code.
#[rustfmt::skip]
fn known_code(code: Code) -> Code {
    use Code::*;
    match code {
        BadAddress | InsecureAddress | BadUser | BadSecret | BadProfileName | BadCaFile | BadPin
        | BadProxy | BadInput | UnknownProfile | TooLong | Dns | Connect | Tls
        | UntrustedCertificate | PinChanged | Proxy | Timeout | Dropped | RateLimited | ServerError
        | Redirect | NotControlRoom | ReplyTooLarge | SignedOut | Expired | Displaced | Rejected
        | CodeNeeded | SecretNeeded | Paused | NoKeeper | VersionMismatch | Config | Storage
        | Keyring | Clipboard | Notifications | NoTrayHost | Shortcut | Autostart | PortTaken
        | GatewayOff | NoDesktop | Internal => code,
        Guarded | ReadOnly | Policy => Internal,
    }
}

/// Inner objects come first. No message holds an object whose keys a user or a server chose.
fn each_object(value: &mut Value, change: &impl Fn(&mut Object)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|it| each_object(it, change)),
        Value::Object(object) => {
            object.values_mut().for_each(|it| each_object(it, change));
            change(object);
        }
        _ => {}
    }
}

fn write_failure(object: &mut Object) {
    let Some(remedy) = object.remove("remedy") else {
        return;
    };
    object.insert("fingerprint".into(), remedy["fingerprint"].clone());
    if let Some(code) = field(object, "code") {
        object.insert("code".into(), json!(known_code(code)));
    }
}

fn read_failure(object: &mut Object) {
    if let Some(fingerprint @ Value::String(_)) = object.remove("fingerprint") {
        let remedy = json!({ "kind": "pin", "fingerprint": fingerprint });
        object.insert("remedy".into(), remedy);
    }
}

fn write_sharing(object: &mut Object) {
    if field(object, "sharing") == Some(Sharing::ScriptsOnly) {
        object.insert("sharing".into(), json!(Sharing::AwaitsSignIn));
    }
}

fn write_proxy(object: &mut Object) {
    if let Some(proxy @ Proxy::Approved { .. }) = as_proxy(object) {
        let (url, user) = (proxy.setting(), proxy.user().map(String::from));
        replace(object, &Proxy::Manual { url, user });
    }
    if let Some(Value::String(origin)) = object.remove("proxy_origin")
        && ORIGINS.contains(&origin.as_str())
        && let Some(url) = proxy_url_of_route(object)
    {
        *url = format!("{origin}+{url}");
    }
}

fn read_proxy(object: &mut Object) {
    if let Some(Proxy::Manual { url, user }) = as_proxy(object) {
        replace(object, &Proxy::at(&url, user));
    }
    if let Some(url) = proxy_url_of_route(object)
        && let Some((origin, address)) = url.clone().split_once('+')
        && ORIGINS.contains(&origin)
    {
        *url = address.into();
        object.insert("proxy_origin".into(), origin.into());
    }
}

fn as_proxy(object: &Object) -> Option<Proxy> {
    object.get("mode")?;
    serde_json::from_value(object.clone().into()).ok()
}

/// The proxy's address, if `object` is a `Route`. A sign-in and a profile have a `url` and a
/// `connection` too, but unlike a route they also have a `user`.
fn proxy_url_of_route(object: &mut Object) -> Option<&mut String> {
    if !object.contains_key("url") || object.contains_key("user") {
        return None;
    }
    match object.get_mut("connection")?.pointer_mut("/proxy/url")? {
        Value::String(url) => Some(url),
        _ => None,
    }
}

fn write_remark(message: &mut Value) {
    let Some((kind, fields)) = kind_and_fields(message) else {
        return;
    };
    let is_set = |name| fields.get(name) == Some(&Value::Bool(true));
    let remark = match kind.as_str() {
        "token" => field::<String>(fields, "program").map(|name| json!({ "program": name })),
        "call" => is_set("stays").then(|| json!({ "program": "roomkey api" })),
        "command" => is_set("unseen").then(|| json!({ "program": "roomkey copy" })),
        "waiting" => Some(fields.clone().into()),
        _ => None,
    };
    fields.extend(remark.map(|remark| ("remark".into(), remark)));
}

fn read_remark(message: &mut Value) {
    let Some((kind, fields)) = kind_and_fields(message) else {
        return;
    };
    let meaning = match (kind.as_str(), fields.remove("remark")) {
        ("token" | "waiting", Some(remark)) => remark,
        ("call", Some(_)) => json!({ "stays": true }),
        ("command", Some(_)) => json!({ "unseen": true }),
        ("waiting", None) => json!({ "cause": PROMISED, "yields_to_refresh": true }),
        _ => Value::Null,
    };
    if let Value::Object(meaning) = meaning {
        fields.extend(meaning);
    }
}

/// A request or a reply is an object with one key, which names its kind.
fn kind_and_fields(message: &mut Value) -> Option<(&String, &mut Object)> {
    let message = message.as_object_mut().filter(|it| it.len() == 1)?;
    let (kind, fields) = message.iter_mut().next()?;
    Some((kind, fields.as_object_mut()?))
}

fn field<T: DeserializeOwned>(object: &Object, name: &str) -> Option<T> {
    T::deserialize(object.get(name)?).ok()
}

fn replace(object: &mut Object, with: &Proxy) {
    if let Value::Object(fields) = json!(with) {
        *object = fields;
    }
}
