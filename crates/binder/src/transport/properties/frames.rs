//! The decoder takes back exactly what was encoded, and survives anything else.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::{config, process};
use crate::interface::InterfaceId;
use crate::node::NodeId;
use crate::transport::wire::{self, Address, Attachments, Frame, Header, Message, Reference, Wait};
use crate::{Status, StatusCode};

fn address() -> impl Strategy<Value = Address> {
    any::<(u64, u64)>().prop_map(|(node, token)| Address { node: NodeId(node), token })
}

fn attachments() -> impl Strategy<Value = Attachments> {
    let reference = (0..9usize, address(), any::<u64>()).prop_map(|(owner, address, interface)| Reference {
        owner: process(owner),
        address,
        interface: InterfaceId(interface),
    });
    (vec(reference, 0..4), any::<u8>()).prop_map(|(references, fds)| Attachments { references, fds })
}

fn frame() -> impl Strategy<Value = Frame> {
    let waits = vec((0..9usize).prop_map(|n| Wait { caller: process(n), callee: process(n + 1) }), 0..3);
    let call = (address(), attachments(), waits, any::<(u64, u32)>());
    let status = any::<(i32, String)>().prop_map(|(code, cause)| Status::with_cause(StatusCode(code), cause));
    prop_oneof![
        call.prop_map(|(target, attachments, waits, (id, code))| {
            let header = Header { id, target, interface: InterfaceId(!id), code };
            Frame::Call { header, attachments, releases: id / 2, waits }
        }),
        (prop::result::maybe_ok(attachments(), status), any::<u64>())
            .prop_map(|(result, releases)| Frame::Reply { result, releases }),
        vec((0..9usize).prop_map(process), 0..4).prop_map(|route| Frame::Detour { from: process(1), route }),
        Just(Frame::Accepted),
        any::<String>().prop_map(|cause| Frame::Refused { cause }),
    ]
}

fn encoded(value: &impl serde::Serialize) -> Vec<u8> {
    wire::encoded(value).unwrap()
}

/// If `bytes` decode at all, they begin with the one encoding of the value.
fn is_refused_or_canonical<T: serde::Serialize + serde::de::DeserializeOwned>(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    wire::decode::<T>(&mut rest).map_or(true, |value| [&encoded(&value), rest].concat() == bytes)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn frame_is_decoded_as_encoded_and_its_data_left(frame in frame(), data in vec(any::<u8>(), 0..20)) {
        let bytes = [encoded(&frame), data.clone()].concat();
        let mut rest = &bytes[..];
        prop_assert_eq!(wire::decode::<Frame>(&mut rest).unwrap(), frame);
        prop_assert_eq!(rest, data);
    }

    #[test]
    fn truncated_frame_is_refused(frame in frame(), end: Index) {
        let bytes = encoded(&frame);
        prop_assert!(wire::decode::<Frame>(&mut &bytes[..end.index(bytes.len())]).is_err());
    }

    #[test]
    fn damaged_frame_is_refused_or_is_another_frame(frame in frame(), damage in vec(any::<(Index, u8)>(), 1..4)) {
        let mut bytes = encoded(&frame);
        damage.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        prop_assert!(is_refused_or_canonical::<Frame>(&bytes));
    }

    #[test]
    fn random_bytes_are_refused_or_are_a_message(
        kind in 0..8u32,
        rest in vec(prop_oneof![4 => Just(0), 1 => any::<u8>()], 0..120),
    ) {
        let bytes = [encoded(&kind), rest].concat();
        prop_assert!(is_refused_or_canonical::<Message>(&bytes) && is_refused_or_canonical::<Frame>(&bytes));
    }
}
