//! One host's connection: the handshake, and then the streams that it opens.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Weak};
use std::thread;

use parking_lot::Mutex;

use crate::keys::{Keys, Token};
use crate::packet::{Command, MAX_PAYLOAD, Packet, VERSION, malformed};
use crate::server::{Config, Seat};
use crate::service::Service;
use crate::stream::{Ids, Sender, Stream};

const FEATURES: &str = "shell_v2,cmd,stat_v2,fixed_push_mkdir";

/// The first argument of an `AUTH` packet.
const AUTH_TOKEN: u32 = 1;
const AUTH_SIGNATURE: u32 = 2;
const AUTH_PUBLIC_KEY: u32 = 3;

/// The packet size of the first protocol version. Every host can take it, and a handshake fits in it.
const BASE_PAYLOAD: usize = 4096;

/// A host tries each of its keys once.
const MAX_CHALLENGES: usize = 64;

const MAX_STREAMS: usize = 128;

#[derive(Clone, Copy)]
enum Phase {
    Greeting,
    Challenged(Token),
    Authorized,
}

pub(crate) struct Connection {
    config: Arc<Config>,
    seat: Seat,
    reader: BufReader<TcpStream>,
    sender: Arc<Sender>,
    phase: Phase,
    challenges: usize,
    max_payload: usize,
    /// A service's thread owns its stream, so a stream counts towards the limit until that has ended.
    streams: HashMap<u32, Weak<Stream>>,
    last_id: u32,
}

impl Connection {
    pub fn new(socket: TcpStream, config: Arc<Config>, seat: Seat) -> io::Result<Connection> {
        socket.set_nodelay(true)?;
        Ok(Connection {
            config,
            seat,
            sender: Arc::new(Sender(Mutex::new(socket.try_clone()?))),
            reader: BufReader::new(socket),
            phase: Phase::Greeting,
            challenges: 0,
            max_payload: BASE_PAYLOAD,
            streams: HashMap::new(),
            last_id: 0,
        })
    }

    /// Serves the host until it leaves or breaks the protocol.
    pub fn serve(mut self) {
        let error = loop {
            if let Err(error) = self.serve_packet() {
                break error;
            }
        };
        if error.kind() == io::ErrorKind::InvalidData {
            tracing::warn!(target: "adbd", "dropping a connection: {error}");
        }
        // This also frees any stream that is stuck writing to a host that doesn't read.
        let _ = self.reader.get_ref().shutdown(Shutdown::Both);
        self.disconnect_streams();
    }

    fn serve_packet(&mut self) -> io::Result<()> {
        let limit = if matches!(self.phase, Phase::Authorized) { MAX_PAYLOAD } else { BASE_PAYLOAD };
        let packet = Packet::read(&mut self.reader, limit)?;
        match (packet.command, self.phase) {
            (Command::Connect, _) => {
                self.disconnect_streams();
                self.max_payload = (packet.arg1 as usize).clamp(BASE_PAYLOAD, MAX_PAYLOAD);
                self.challenge()
            }
            (Command::Auth, Phase::Challenged(token)) => self.authenticate(&token, &packet),
            (Command::Auth, Phase::Authorized) => Ok(()),
            (Command::Open, Phase::Authorized) => self.open(&packet),
            (_, Phase::Authorized) => self.deliver(packet),
            (command, _) => Err(malformed(format!("{command:?} came before authentication"))),
        }
    }

    fn challenge(&mut self) -> io::Result<()> {
        self.challenges += 1;
        if self.challenges > MAX_CHALLENGES {
            return Err(malformed("too many attempts to authenticate"));
        }
        let mut token = Token::default();
        File::open("/dev/urandom")?.read_exact(&mut token)?;
        self.phase = Phase::Challenged(token);
        self.sender.send(Command::Auth, AUTH_TOKEN, 0, &token)
    }

    fn authenticate(&mut self, token: &Token, packet: &Packet) -> io::Result<()> {
        match packet.arg0 {
            AUTH_SIGNATURE if self.trusts(token, &packet.payload) => self.welcome(),
            AUTH_SIGNATURE => self.challenge(),
            // A phone would now ask its owner. Saying nothing leaves the host showing "unauthorized".
            AUTH_PUBLIC_KEY => {
                tracing::warn!(target: "adbd", "refused an unknown key; `boot --adb-key FILE` names the trusted ones");
                Ok(())
            }
            other => Err(malformed(format!("unknown kind of authentication {other}"))),
        }
    }

    /// The files are read each time, since adb makes its key when it first runs, perhaps after the boot.
    fn trusts(&self, token: &Token, signature: &[u8]) -> bool {
        let read = |path| Keys::read(path).inspect_err(|error| tracing::warn!(target: "adbd", "{error}"));
        self.config.key_files.iter().any(|path| read(path).is_ok_and(|keys| keys.signed(token, signature)))
    }

    fn welcome(&mut self) -> io::Result<()> {
        self.seat.authorize()?;
        (self.phase, self.challenges) = (Phase::Authorized, 0);
        let name = crate::PRODUCT;
        let banner = format!(
            "device::ro.product.name={name};ro.product.model={name};ro.product.device={name};features={FEATURES}"
        );
        self.sender.send(Command::Connect, VERSION, self.max_payload as u32, banner.as_bytes())
    }

    fn open(&mut self, packet: &Packet) -> io::Result<()> {
        if packet.arg0 == 0 {
            return Err(malformed("a stream's id cannot be 0"));
        }
        self.start(packet).or_else(|error| {
            tracing::warn!(target: "adbd", "refused a stream: {error}");
            self.sender.send(Command::Close, 0, packet.arg0, &[])
        })
    }

    fn start(&mut self, packet: &Packet) -> io::Result<()> {
        let service = Service::named(&packet.payload)?;
        self.streams.retain(|_, stream| stream.strong_count() > 0);
        if self.streams.len() == MAX_STREAMS {
            return Err(io::Error::other(format!("this connection has {MAX_STREAMS} streams open")));
        }
        self.last_id = self.last_id.checked_add(1).ok_or_else(|| io::Error::other("no stream id is left"))?;
        let ids = Ids { local: self.last_id, remote: packet.arg0 };
        let stream = Arc::new(Stream::new(ids, self.sender.clone(), self.max_payload)?);
        self.streams.insert(ids.local, Arc::downgrade(&stream));
        let config = self.config.clone();
        thread::Builder::new().name("adb stream".into()).spawn(move || {
            let outcome = stream.send(Command::Okay, &[]).and_then(|()| service.serve(&stream, &config));
            if let Err(error) = outcome {
                tracing::debug!(target: "adbd", "a stream ended early: {error}");
            }
            stream.close();
        })?;
        Ok(())
    }

    /// A packet for a stream that is gone has crossed its closing, and is dropped.
    fn deliver(&mut self, packet: Packet) -> io::Result<()> {
        let stream = self.streams.get(&packet.arg1).and_then(Weak::upgrade);
        // Old hosts close a stream without giving their own id.
        let ours = |stream: &Arc<Stream>| packet.arg0 == stream.ids.remote || packet.arg0 == 0;
        match (stream.filter(ours), packet.command) {
            (Some(stream), Command::Write) => stream.on_write(packet.payload)?,
            (Some(stream), Command::Okay) => stream.on_okay(),
            (Some(stream), Command::Close) => stream.close(),
            _ => {}
        }
        Ok(())
    }

    fn disconnect_streams(&mut self) {
        for stream in self.streams.values().filter_map(Weak::upgrade) {
            stream.disconnect();
        }
    }
}
