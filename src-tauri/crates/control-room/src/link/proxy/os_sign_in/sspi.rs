//! Kerberos and NTLM through Windows' SSPI.
#![allow(unsafe_code)]

use std::ptr::{null, null_mut};

use windows_sys::Win32::Security::Authentication::Identity::{
    AcquireCredentialsHandleW, DeleteSecurityContext, FreeCredentialsHandle,
    InitializeSecurityContextW, SECBUFFER_TOKEN, SECBUFFER_VERSION, SECPKG_CRED_OUTBOUND,
    SECURITY_NATIVE_DREP, SecBuffer, SecBufferDesc,
};
use windows_sys::Win32::Security::Credentials::SecHandle;
use windows_sys::Win32::System::Rpc::{SEC_WINNT_AUTH_IDENTITY_UNICODE, SEC_WINNT_AUTH_IDENTITY_W};

use super::Package;
use crate::link::proxy::Login;
use crate::link::wide;

pub(super) const NO_TOKEN: &str = "Windows gave no token";

/// The most that Windows' MaxTokenSize can be.
const LARGEST_TOKEN: usize = 65_535;

pub(super) struct Context {
    credentials: SecHandle,
    context: Option<SecHandle>,
    target: Vec<u16>,
}

impl Context {
    /// As the user of `login`, else as whoever is signed in to Windows.
    pub fn new(
        package: Package,
        kerberos_only: bool,
        host: &str,
        login: Option<&Login>,
    ) -> Result<Self, String> {
        let name = if kerberos_only {
            "Kerberos"
        } else {
            package.scheme()
        };
        let mut fields = login.map(|login| {
            let (domain, user) = login.user.split_once('\\').unwrap_or(("", &login.user));
            [user, domain, login.password.expose()].map(wide)
        });
        let length = |text: &[u16]| text.len() as u32 - 1;
        let identity = fields
            .as_mut()
            .map(|[user, domain, password]| SEC_WINNT_AUTH_IDENTITY_W {
                UserLength: length(user),
                User: user.as_mut_ptr(),
                DomainLength: length(domain),
                Domain: domain.as_mut_ptr(),
                PasswordLength: length(password),
                Password: password.as_mut_ptr(),
                Flags: SEC_WINNT_AUTH_IDENTITY_UNICODE,
            });
        let mut credentials = SecHandle::default();
        // SAFETY: every string outlives the call, which copies what it keeps.
        let status = unsafe {
            AcquireCredentialsHandleW(
                null(),
                wide(name).as_ptr(),
                SECPKG_CRED_OUTBOUND,
                null(),
                identity
                    .as_ref()
                    .map_or(null(), |it| std::ptr::from_ref(it).cast()),
                None,
                null(),
                &mut credentials,
                &mut 0,
            )
        };
        if status < 0 {
            return Err(format!("Windows has no {name} credentials for you"));
        }
        Ok(Self {
            credentials,
            context: None,
            target: wide(&format!("HTTP/{host}")),
        })
    }

    pub fn step(&mut self, challenge: Option<&[u8]>) -> Option<Vec<u8>> {
        let (mut given, mut made) = (
            challenge.unwrap_or_default().to_vec(),
            vec![0; LARGEST_TOKEN],
        );
        let (mut input, mut output) = (buffer(&mut given), buffer(&mut made));
        let (inputs, mut outputs) = (list_of(&mut input), list_of(&mut output));
        let mut context = self.context.unwrap_or_default();
        // SAFETY: the handles are live and the buffers outlive the call. With no flags, the user's
        // ticket is never delegated.
        let status = unsafe {
            InitializeSecurityContextW(
                &self.credentials,
                self.context.as_ref().map_or(null(), std::ptr::from_ref),
                self.target.as_ptr(),
                0,
                0,
                SECURITY_NATIVE_DREP,
                if challenge.is_some() { &inputs } else { null() },
                0,
                &mut context,
                &mut outputs,
                &mut 0,
                null_mut(),
            )
        };
        if status < 0 {
            return None;
        }
        self.context = Some(context);
        made.truncate(output.cbBuffer as usize);
        Some(made)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the handles are ours, and are not used again.
        unsafe {
            if let Some(context) = &self.context {
                DeleteSecurityContext(context);
            }
            FreeCredentialsHandle(&self.credentials);
        }
    }
}

fn buffer(bytes: &mut [u8]) -> SecBuffer {
    SecBuffer {
        cbBuffer: bytes.len() as u32,
        BufferType: SECBUFFER_TOKEN,
        pvBuffer: bytes.as_mut_ptr().cast(),
    }
}

fn list_of(buffer: &mut SecBuffer) -> SecBufferDesc {
    SecBufferDesc {
        ulVersion: SECBUFFER_VERSION,
        cBuffers: 1,
        pBuffers: buffer,
    }
}
