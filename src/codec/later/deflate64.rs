//! Method 9 (APPNOTE 5.6): Deflate with longer matches and a fixed window of 64 KB.

use deflate64::InflaterManaged;

use super::pump::{Stroke, pump};
use crate::codec::decoder::{DecoderKind, Progress};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(|input, _, _| {
    let mut state = Box::new(InflaterManaged::new());
    Ok(pump(input, Box::new(move |input, output| decode(&mut state, input, output))))
});

fn decode(state: &mut InflaterManaged, input: &[u8], output: &mut [u8]) -> Stroke {
    let result = state.inflate(input, output);
    let progress = match result.data_error {
        true => Progress::Failed(Fault::Invalid),
        false if state.finished() => Progress::Finished,
        false => Progress::Running,
    };
    Stroke { consumed: result.bytes_consumed, produced: result.bytes_written, progress }
}
