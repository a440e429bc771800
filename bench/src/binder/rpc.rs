//! rsbinder's RPC transport over a Unix socket, with a session for each client.

use std::path::Path;
use std::sync::atomic::{AtomicI32, Ordering};

use anyhow::Result;
use rsbinder::rpc::{RpcServer, RpcSession};
use rsbinder::{BinderResult, FromIBinder, Interface, Strong};

use super::Client;
use crate::helper::Role;

pub const SERVER: Role = Role { name: "rsbinder", start };

const FILE: &str = "rsbinder";

#[rsbinder::interface(descriptor = "org.hostdroid.bench.IEcho")]
pub trait IEcho {
    fn echo(&self, bytes: &[u8]) -> BinderResult<Vec<u8>>;
    #[oneway]
    fn post(&self, bytes: &[u8]) -> BinderResult<()>;
    fn collect(&self) -> BinderResult<i32>;
}

#[derive(Default)]
struct Echo {
    posts: AtomicI32,
}

impl Interface for Echo {}

impl IEcho for Echo {
    fn echo(&self, bytes: &[u8]) -> BinderResult<Vec<u8>> {
        Ok(bytes.to_vec())
    }

    fn post(&self, _: &[u8]) -> BinderResult<()> {
        self.posts.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    // A session with one connection runs its calls in order.
    fn collect(&self) -> BinderResult<i32> {
        Ok(self.posts.swap(0, Ordering::Relaxed))
    }
}

fn start(dir: &Path) -> Result<()> {
    let server = RpcServer::setup_unix_server(dir.join(FILE))?;
    server.set_root(BnEcho::new_binder(Echo::default()).as_binder())?;
    server.run_background();
    Ok(())
}

struct Session {
    echo: Strong<dyn IEcho>,
    _session: RpcSession,
}

pub(super) fn connect(dir: &Path) -> Result<Box<dyn Client>> {
    let session = RpcSession::setup_unix_client(dir.join(FILE))?;
    Ok(Box::new(Session {
        echo: <dyn IEcho as FromIBinder>::try_from(session.get_root()?)?,
        _session: session,
    }))
}

impl Client for Session {
    fn echo(&mut self, bytes: &[u8]) -> Result<usize> {
        Ok(self.echo.echo(bytes)?.len())
    }

    fn post(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.echo.post(bytes)?)
    }

    fn collect(&mut self) -> Result<u32> {
        Ok(self.echo.collect()?.cast_unsigned())
    }
}
