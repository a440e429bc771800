//! The packets that adb's host and device exchange.

use std::io::{self, Read};

/// The protocol version from which checksums are no longer sent or checked.
pub(crate) const VERSION: u32 = 0x0100_0001;

/// The most that a packet may carry, if the host can take as much.
pub(crate) const MAX_PAYLOAD: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    Connect,
    Auth,
    Open,
    Okay,
    Write,
    Close,
}

impl Command {
    fn tag(self) -> u32 {
        u32::from_le_bytes(match self {
            Command::Connect => *b"CNXN",
            Command::Auth => *b"AUTH",
            Command::Open => *b"OPEN",
            Command::Okay => *b"OKAY",
            Command::Write => *b"WRTE",
            Command::Close => *b"CLSE",
        })
    }

    fn from_tag(tag: u32) -> Option<Command> {
        use Command::{Auth, Close, Connect, Okay, Open, Write};
        [Connect, Auth, Open, Okay, Write, Close].into_iter().find(|command| command.tag() == tag)
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Packet {
    pub command: Command,
    pub arg0: u32,
    pub arg1: u32,
    pub payload: Vec<u8>,
}

impl Packet {
    /// Reads one packet, and refuses it before reading a payload of more than `limit` bytes.
    pub fn read(reader: &mut impl Read, limit: usize) -> io::Result<Packet> {
        let mut header = [[0; 4]; 6];
        reader.read_exact(header.as_flattened_mut())?;
        let [tag, arg0, arg1, length, _checksum, magic] = header.map(u32::from_le_bytes);
        let command = Command::from_tag(tag).filter(|_| magic == !tag);
        let command = command.ok_or_else(|| malformed("this is not an adb packet"))?;
        if length as usize > limit {
            return Err(malformed(format!("a packet of {length} bytes is over the limit of {limit}")));
        }
        let mut payload = vec![0; length as usize];
        reader.read_exact(&mut payload)?;
        Ok(Packet { command, arg0, arg1, payload })
    }
}

/// The bytes of a packet. Only hosts from before [`VERSION`] look at the checksum, but it does no harm.
pub(crate) fn encode(command: Command, arg0: u32, arg1: u32, payload: &[u8]) -> Vec<u8> {
    let checksum = payload.iter().fold(0_u32, |sum, byte| sum.wrapping_add((*byte).into()));
    let header = [command.tag(), arg0, arg1, payload.len() as u32, checksum, !command.tag()];
    [header.map(u32::to_le_bytes).as_flattened(), payload].concat()
}

/// The error for a host that breaks the protocol.
pub(crate) fn malformed(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packet_survives_encoding() {
        let packet = Packet::read(&mut &encode(Command::Write, 1, 2, b"abc")[..], 3).unwrap();
        assert_eq!(packet, Packet { command: Command::Write, arg0: 1, arg1: 2, payload: b"abc".to_vec() });
    }

    #[test]
    fn an_oversized_packet_is_refused_from_its_header() {
        let error = Packet::read(&mut &encode(Command::Write, 1, 2, b"abc")[..24], 2).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::InvalidData);
    }

    #[test]
    fn a_wrong_magic_number_is_refused() {
        let mut bytes = encode(Command::Okay, 1, 2, b"");
        bytes[20] ^= 1;
        assert_eq!(Packet::read(&mut &bytes[..], 0).unwrap_err().kind(), io::ErrorKind::InvalidData);
    }
}
