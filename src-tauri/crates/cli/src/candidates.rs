//! What a shell is offered for a profile or a task. Nothing here starts a keeper.

use clap_complete::{ArgValueCandidates, CompletionCandidate};
use roomkey_protocol::internal::{Access, Home};
use roomkey_store::internal::ConfigFile;

pub fn profiles() -> ArgValueCandidates {
    ArgValueCandidates::new(|| {
        let config = Home::of_this_user().and_then(|home| ConfigFile::new(&home).load());
        let profiles = config.into_iter().flat_map(|config| config.profiles);
        profiles.map(|it| candidate(it.name, it.url)).collect()
    })
}

pub fn tasks() -> ArgValueCandidates {
    ArgValueCandidates::new(|| {
        let tasks = roomkey_access::internal::tasks(&Access::default()).into_iter();
        tasks.map(|it| candidate(it.task, it.title)).collect()
    })
}

fn candidate(word: String, meaning: String) -> CompletionCandidate {
    CompletionCandidate::new(word).help(Some(meaning.into()))
}
