//! What the company's policy decides about one profile's token and saved secret.

use std::sync::Arc;

use roomkey_protocol::internal::{CompanyPolicy, Failure, Managed, Method};

use super::ProfileState;
use crate::accounts::saved::Saved;

impl<C: Clone> ProfileState<C> {
    pub fn set_company_policy(&mut self, company: Arc<CompanyPolicy>) {
        let was_barred = self.reach().is_err();
        self.company = company;
        self.set_guard();
        if was_barred && self.reach().is_ok() {
            self.session.retry_soon();
        }
    }

    /// A sign-in can move the profile to a guarded server, whose first token must be guarded too.
    pub(super) fn set_guard(&mut self) {
        let is_managed = self.company.binds(Managed::Guard, &self.profile.url);
        self.guard.set(self.profile.guard || is_managed);
    }

    /// Nobody gets a token for a server that is not allowed. The rules' own requests are stopped
    /// on their way out, and end as an outage in which nothing was delivered.
    pub(super) fn reach(&self) -> Result<(), Failure> {
        self.company.leaves_free(Managed::Server, &self.profile.url)
    }

    /// A password that policy does not allow stays in the keyring, and is never sent.
    pub(super) fn may_use(&self, saved: &Saved) -> bool {
        saved.method != Method::Password || self.company.saved_passwords
    }

    pub(super) fn usable_secret(&self) -> Option<&Saved> {
        self.stored.saved().filter(|it| self.may_use(it))
    }
}
