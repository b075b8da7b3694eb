//! What is known of a call that belongs to no task.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::calls;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Route {
    does: String,
    needs: Option<String>,
    calls: Vec<String>,
}

static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct File {
        route: Vec<Route>,
    }
    toml_edit::de::from_str::<File>(include_str!("../data/routes.toml"))
        .expect("the built-in routes are well formed")
        .route
});

/// For a call of which [`crate::explain`] has nothing to say. None for a route we do not know.
pub fn describe_route(method: &str, path: &str) -> Option<String> {
    let is_it = |call: &String| calls::matches(call, method, path);
    let Route { does, needs, .. } = ROUTES.iter().find(|it| it.calls.iter().any(is_it))?;
    Some(match needs {
        Some(needs) => {
            format!("This call is to {does}. It needs {needs}. Roomkey cannot check that.")
        }
        None => format!(
            "This call is to {does}. Which right it needs is unknown: the vendor does not say."
        ),
    })
}
