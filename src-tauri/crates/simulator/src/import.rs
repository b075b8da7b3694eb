//! `POST /v2/blm/import`: a multipart upload of any size.

use http_body_util::BodyExt;
use hyper::body::Incoming;
use multer::Multipart;
use serde_json::json;

use crate::authentication::{Outcome, bad_request};
use crate::reply::{self, HttpResponse};
use crate::world::{Job, Shared, World};
use crate::{Import, Seen, resources};

const KEPT: usize = 1024;

pub(crate) fn is_import(method: &str, target: &str) -> bool {
    method == "POST" && target.split('?').next() == Some("/v2/blm/import")
}

/// Looks at the request's head. [`receive`] makes the reply.
pub(crate) fn admit(world: &mut World, request: &Seen) -> Outcome {
    resources::require(world, request, |user| {
        let has_packages = user
            .permissions
            .iter()
            .any(|it| it.resource_type == "packagemanager");
        user.holds("repositorymanager", "import") && has_packages
    })?;
    Ok(reply::bare(200, ""))
}

pub(crate) async fn receive(shared: &Shared, request: &Seen, body: Incoming) -> HttpResponse {
    match read(request, body).await {
        Ok(import) if !import.file_name.is_empty() => {
            let mut world = shared.lock();
            world.estate.imports.push(import);
            let id = format!("import-{}", world.estate.imports.len());
            world.jobs.insert(id.clone(), Job::default());
            reply::json(202, &json!({ "requestId": id }))
        }
        _ => *bad_request("Send a multipart form with the archive as \"upload\"."),
    }
}

async fn read(request: &Seen, body: Incoming) -> multer::Result<Import> {
    let boundary = multer::parse_boundary(request.header("content-type").unwrap_or_default())?;
    let mut form = Multipart::new(body.into_data_stream(), boundary);
    let mut import = Import::default();
    while let Some(mut field) = form.next_field().await? {
        let name = field.name().unwrap_or_default().to_owned();
        if name != "upload" {
            import.fields.insert(name, field.text().await?);
            continue;
        }
        import.file_name = field.file_name().unwrap_or_default().into();
        while let Some(chunk) = field.chunk().await? {
            import.size += chunk.len() as u64;
            let room = KEPT - import.start.len();
            import.start.extend(chunk.iter().take(room));
        }
    }
    Ok(import)
}
