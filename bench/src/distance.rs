//! A relay on loopback that makes a server seem far away.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

/// Returns the port on which the server at `port` is `round_trip` away. Bandwidth is not limited.
pub fn put_away(port: u16, round_trip: Duration) -> io::Result<u16> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let own_port = listener.local_addr()?.port();
    spawn(move || {
        for near in listener.incoming().flatten() {
            let far = TcpStream::connect(("127.0.0.1", port))?;
            // TCP's own handshake takes a round trip, before which the client could send nothing.
            let open_at = Instant::now() + round_trip;
            carry(near.try_clone()?, far.try_clone()?, open_at, round_trip / 2)?;
            carry(far, near, open_at, round_trip / 2)?;
        }
        io::Result::Ok(())
    });
    Ok(own_port)
}

fn carry(
    mut from: TcpStream,
    mut to: TcpStream,
    open_at: Instant,
    delay: Duration,
) -> io::Result<()> {
    to.set_nodelay(true)?;
    let (sender, under_way) = mpsc::channel::<(Instant, Vec<u8>)>();
    spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let _ = sender.send((
                Instant::now().max(open_at) + delay,
                buffer[..length].to_vec(),
            ));
        }
    });
    spawn(move || {
        for (arrives_at, bytes) in under_way {
            sleep(arrives_at.saturating_duration_since(Instant::now()));
            to.write_all(&bytes)?;
        }
        to.shutdown(Shutdown::Write)
    });
    Ok(())
}
