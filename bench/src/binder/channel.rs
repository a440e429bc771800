//! ipc-channel: a pair of typed channels and a thread for each client.

use std::path::Path;

use anyhow::{Result, bail};
use ipc_channel::ipc::{self, IpcOneShotServer, IpcReceiver, IpcSender};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::Client;
use crate::helper::Role;

pub const SERVER: Role = Role { name: "ipc-channel", start };

/// Holds the name under which the server waits for its next client.
const FILE: &str = "ipc-channel";

#[derive(Serialize, Deserialize)]
enum Message {
    Echo(ByteBuf),
    Post(ByteBuf),
    Collect(u32),
}

#[derive(Serialize, Deserialize)]
struct Ends(IpcSender<Message>, IpcReceiver<Message>);

impl Ends {
    fn serve(self) -> Result<()> {
        let mut posts = 0;
        loop {
            match self.1.recv()? {
                Message::Post(_) => posts += 1,
                Message::Collect(_) => self.0.send(Message::Collect(std::mem::take(&mut posts)))?,
                echo => self.0.send(echo)?,
            }
        }
    }
}

fn listen(file: &Path) -> Result<IpcOneShotServer<Ends>> {
    let (server, name) = IpcOneShotServer::new()?;
    std::fs::write(file, name)?;
    Ok(server)
}

fn start(dir: &Path) -> Result<()> {
    let file = dir.join(FILE);
    let mut server = listen(&file)?;
    std::thread::spawn(move || -> Result<()> {
        loop {
            let (_, ends) = server.accept()?;
            server = listen(&file)?;
            std::thread::spawn(|| ends.serve());
        }
    });
    Ok(())
}

pub(super) fn connect(dir: &Path) -> Result<Box<dyn Client>> {
    let ((requests, their_requests), (their_replies, replies)) = (ipc::channel()?, ipc::channel()?);
    IpcSender::connect(std::fs::read_to_string(dir.join(FILE))?)?
        .send(Ends(their_replies, their_requests))?;
    let mut client = Ends(requests, replies);
    // Once this is answered, the file names the server's next socket.
    client.collect()?;
    Ok(Box::new(client))
}

impl Client for Ends {
    fn echo(&mut self, bytes: &[u8]) -> Result<usize> {
        self.0.send(Message::Echo(bytes.to_vec().into()))?;
        let Message::Echo(bytes) = self.1.recv()? else { bail!("the wrong reply") };
        Ok(bytes.len())
    }

    fn post(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.0.send(Message::Post(bytes.to_vec().into()))?)
    }

    fn collect(&mut self) -> Result<u32> {
        self.0.send(Message::Collect(0))?;
        let Message::Collect(posts) = self.1.recv()? else { bail!("the wrong reply") };
        Ok(posts)
    }
}
