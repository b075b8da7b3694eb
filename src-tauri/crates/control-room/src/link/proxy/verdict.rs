//! How asking a proxy can end.

use std::fmt;

use tokio::net::TcpStream;

pub(in crate::link) enum Verdict {
    Through {
        /// None if the proxy closed the connection after a request for a plain `http` server.
        socket: Option<TcpStream>,
        signed_in_with: Option<Scheme>,
    },
    /// It judged the credentials, which may count against the account.
    Refused(Scheme),
    /// It has refused these credentials too often, so they were not sent.
    Resting(Scheme),
    /// Nothing was sent that it could judge.
    Wants(Wanted),
    /// Completes a sentence about the proxy.
    Failed(String),
}

pub(in crate::link) enum Wanted {
    Password,
    /// The user's approval, without which a proxy that the network named is not given NTLM.
    Approval,
    /// A sign-in for which the OS gave no token, and why not.
    OsSignIn(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scheme {
    Password,
    Kerberos,
    Ntlm,
}

impl Scheme {
    /// Whether the OS makes the sign-in (Kerberos or NTLM). Such a sign-in holds for one connection
    /// only.
    pub fn is_the_os(self) -> bool {
        self != Self::Password
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Password => "a password",
            Self::Kerberos => "Kerberos",
            Self::Ntlm => "NTLM",
        })
    }
}
