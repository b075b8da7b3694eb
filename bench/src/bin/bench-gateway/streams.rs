//! A 1 GB upload and download.

use std::io::{self, Read};
use std::time::Duration;

use anyhow::{Result, ensure};
use reqwest::blocking::{Body, Client};
use roomkey_bench::process::{peak_memory, private_memory};
use roomkey_bench::{Report, Target};
use roomkey_simulator::{DOWNLOAD_PATH, UPLOAD_PATH};
use serde_json::Value;

const SIZE: u64 = 1 << 30;

pub fn measure(report: &mut Report, url: &str, key: &str, keeper: u32) -> Result<()> {
    let client = Client::builder().no_proxy().timeout(None).build()?;
    let upload = || {
        let body = Body::sized(io::repeat(7).take(SIZE), SIZE);
        let request = client.post(format!("{url}{UPLOAD_PATH}")).bearer_auth(key);
        let reply: Value = request.body(body).send()?.json()?;
        ensure!(reply["bytes"] == SIZE, "the upload ended with {reply}");
        Ok(())
    };
    let download = || {
        let request = client.get(format!("{url}{DOWNLOAD_PATH}?bytes={SIZE}"));
        let mut reply = request.bearer_auth(key).send()?.error_for_status()?;
        // A gateway that reads ahead of its client would fill up now.
        std::thread::sleep(Duration::from_secs(2));
        ensure!(
            reply.copy_to(&mut io::sink())? == SIZE,
            "the download was cut short"
        );
        Ok(())
    };

    let before = (private_memory(keeper)?, peak_memory(keeper)?);
    let transfers: [(&str, &(dyn Fn() -> Result<()> + Sync)); 2] =
        [("upload", &upload), ("download", &download)];
    for (name, transfer) in transfers {
        let most = std::thread::scope(|threads| {
            let transfer = threads.spawn(transfer);
            let mut most = 0.0_f64;
            while !transfer.is_finished() {
                most = most.max(private_memory(keeper)?);
                std::thread::sleep(Duration::from_millis(10));
            }
            transfer
                .join()
                .expect("the transfer does not panic")
                .map(|()| most)
        })?;
        // The high-water mark catches a spike between two samples.
        let extra = (most - before.0).max(peak_memory(keeper)? - before.1);
        report.target(
            &format!("Extra memory during a 1 GB {name}"),
            extra,
            "MB",
            Target::Under(20.0),
        );
    }
    Ok(())
}
