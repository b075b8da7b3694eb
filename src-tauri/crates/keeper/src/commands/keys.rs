//! The gateway keys of tools, and of jobs that run under `roomkey exec`.

use std::sync::Arc;

use roomkey_gateway::internal::{ToolKey, new_key};
use roomkey_protocol::internal::{Answer, Caller, Failure, GatewayChange, NewKey, Secret};

use super::context::Context;
use super::{copy, gateway};
use crate::profiles::{ProfileGateway, ToolKeys};

fn with_keys<T>(
    context: &Context,
    profile: Option<&str>,
    change: impl FnOnce(&mut ToolKeys) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let id = context.find(profile)?.id;
    let mut profiles = context.profiles.lock();
    profiles.change_gateway(&id, |it| change(it.tools(&context.machine, &id)?))
}

pub fn list(context: &Context, profile: Option<&str>) -> Result<Answer, Failure> {
    with_keys(context, profile, |keys| Ok(Answer::Keys(keys.list())))
}

/// Turns the gateway on, and returns its address with the key.
pub async fn add(
    context: &Context,
    profile: Option<&str>,
    new: &NewKey,
) -> Result<(String, Secret), Failure> {
    let name = context.find(profile)?.name;
    let profile = Some(name.as_str());
    with_keys(context, profile, |keys| keys.check(new))?;
    gateway::set(context, profile, GatewayChange::On).await?;
    let (url, _) = context
        .profiles
        .lock()
        .find(profile)?
        .gateway
        .address_and_key()?;
    with_keys(context, profile, |keys| keys.add(new)).map(|key| (url, key))
}

/// A key that could not be copied is of no use to anyone, and is removed again.
pub async fn add_and_copy(
    context: &Context,
    profile: Option<&str>,
    new: &NewKey,
) -> Result<Answer, Failure> {
    let (_, key) = add(context, profile, new).await?;
    if let Err(failure) = copy::put(context, key).await {
        remove(context, profile, &new.name)?;
        return Err(failure);
    }
    list(context, profile)
}

pub fn remove(context: &Context, profile: Option<&str>, name: &str) -> Result<Answer, Failure> {
    with_keys(context, profile, |keys| keys.remove(name))?;
    list(context, profile)
}

/// Its key works until it is dropped.
pub struct Job<'a> {
    context: &'a Context,
    id: String,
    tool: Arc<ToolKey>,
    pub profile: String,
    pub url: String,
    pub key: Secret,
}

impl<'a> Job<'a> {
    pub async fn begin(
        context: &'a Context,
        profile: Option<&str>,
        caller: Caller,
    ) -> Result<Self, Failure> {
        let (profile, key) = (context.find(profile)?, new_key());
        gateway::require_allowed(context, &profile)?;
        context.sessions.ready(&profile.id).await;
        let mut job = Self {
            context,
            tool: Arc::new(ToolKey::for_job(&key, caller.who, caller.read_only)),
            id: profile.id,
            profile: profile.name,
            url: String::new(),
            key,
        };
        job.change(|gateway| gateway.begin_job(job.tool.clone()))?;
        job.url = job.change(|gateway| gateway.url_for_job())??;
        Ok(job)
    }

    fn change<T>(&self, change: impl FnOnce(&mut ProfileGateway) -> T) -> Result<T, Failure> {
        let mut profiles = self.context.profiles.lock();
        profiles.change_gateway(&self.id, |gateway| Ok(change(gateway)))
    }
}

impl Drop for Job<'_> {
    fn drop(&mut self) {
        // A profile that has gone has taken its keys with it.
        let _ = self.change(|gateway| gateway.end_job(&self.tool));
    }
}
