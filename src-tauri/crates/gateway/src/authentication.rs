//! Sign-in, refresh, validate and logout, answered here. None of it ever reaches the server.

use http::{Method, Request, StatusCode};
use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use roomkey_control_room::internal::{AuthenticationRoute as Route, claims};
use roomkey_protocol::internal::{Api, UnixMs};
use serde_json::json;

use crate::admission::offered;
use crate::body::{self, ClientResponse};
use crate::fields::Fields;
use crate::internal::SharedSession;
use crate::keys::Holder;
use crate::refusal::Refusal;
use crate::shapes::Occasion;
use crate::state::ClientConnection;
use crate::{lock, shapes};

const LARGEST_BODY: usize = 64 * 1024;

impl<S: SharedSession> ClientConnection<'_, S> {
    pub(crate) async fn authenticate(
        &self,
        route: Route,
        request: Request<Incoming>,
        now: UnixMs,
    ) -> Result<ClientResponse, Refusal> {
        let (head, body) = request.into_parts();
        let whole = Limited::new(body, LARGEST_BODY).collect().await;
        let fields = Fields::read(&whole.map_err(|_| Refusal::SIGN_IN_TOO_LARGE)?.to_bytes());
        let named = |names| {
            fields
                .as_ref()
                .map(|it| it.named(names))
                .unwrap_or_default()
        };
        let tokens: Vec<&[u8]> = offered(&head.headers).chain(named(&["token"])).collect();
        let keys = || lock(&self.state.keys);

        match (route, &head.method) {
            (Route::SignIn(_), &Method::POST) if fields.is_none() => Err(Refusal::UNREADABLE_BODY),
            (Route::Token(_) | Route::LogOut, &Method::POST)
                if fields.is_none() && tokens.is_empty() =>
            {
                Err(Refusal::UNREADABLE_BODY)
            }
            (Route::SignIn(api), &Method::POST) => {
                let secrets = named(&["password", "apikey"]);
                if secrets.is_empty() {
                    return Err(Refusal::MALFORMED_SIGN_IN);
                }
                let holder = match keys().admit(secrets, now) {
                    Ok(holder) if holder.sign_in.is_none() => holder,
                    Err(refusal) if refusal == Refusal::KEY_EXPIRED => return Err(refusal),
                    _ => return Err(Refusal::WRONG_SIGN_IN),
                };
                self.grant(api, Occasion::SignIn, &holder, now).await
            }
            (Route::Token(api), &Method::POST) => {
                let holder = keys().admit(tokens, now)?;
                self.grant(api, Occasion::Refresh, &holder, now).await
            }
            (Route::Token(_), &Method::GET) => {
                let query = head.uri.query().unwrap_or_default().as_bytes();
                let asked = url::form_urlencoded::parse(query).find(|(name, _)| name == "token");
                let valid = match asked {
                    Some((_, token)) => keys().admit([token.as_bytes()], now).is_ok(),
                    None => keys().admit(tokens, now).is_ok(),
                };
                Ok(body::json(StatusCode::OK, &json!({ "valid": valid })))
            }
            (Route::LogOut, &Method::POST) => {
                let mut keys = keys();
                if let Some(sign_in) = keys.admit(tokens, now)?.sign_in {
                    keys.end(sign_in);
                }
                Ok(body::empty(StatusCode::NO_CONTENT))
            }
            (Route::Other, _) => Err(Refusal::OTHER_AUTHENTICATION),
            _ => Err(Refusal::METHOD),
        }
    }

    async fn grant(
        &self,
        api: Api,
        occasion: Occasion,
        holder: &Holder,
        now: UnixMs,
    ) -> Result<ClientResponse, Refusal> {
        // The token is issued before the wait below. If the key is replaced meanwhile, the old key
        // must not earn a token that is signed with the new one.
        let user_id = self
            .session
            .access()
            .and_then(|access| access.user_id.clone());
        let token = lock(&self.state.keys).issue(holder, user_id.as_deref().unwrap_or("0"), now);
        // A client is best told at its sign-in that there is no session behind the gateway.
        let lease = self
            .session
            .lease()
            .await
            .map_err(|failure| Refusal::no_session(failure, self.session.profile()))?;
        let access = self.session.access().unwrap_or_default();
        let mut ids = self.session.identifiers().unwrap_or_default();
        let claimed = || {
            claims(&lease.token)
                .into_iter()
                .find(|it| it.name == "tenantUuid")
        };
        ids.tenant = ids.tenant.or_else(|| Some(claimed()?.value));
        Ok(body::json(
            StatusCode::OK,
            &shapes::grant(api, occasion, &token, &access, &ids),
        ))
    }
}
