//! Method 12 (APPNOTE 5.7): a whole bzip2 stream. Its blocks are sorted, so nothing of one can be
//! had without all of it. The format itself caps the decoder at under 4 MB.

use bzip2::{Decompress, Status};

use super::pump::{Stroke, pump};
use crate::codec::decoder::{DecoderKind, Progress};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(|input, _, _| {
    let mut state = Decompress::new(false);
    Ok(pump(input, Box::new(move |input, output| decode(&mut state, input, output))))
});

fn decode(state: &mut Decompress, input: &[u8], output: &mut [u8]) -> Stroke {
    let (read, written) = (state.total_in(), state.total_out());
    let progress = match state.decompress(input, output) {
        Ok(Status::StreamEnd) => Progress::Finished,
        Ok(_) => Progress::Running,
        Err(_) => Progress::Failed(Fault::Invalid),
    };
    let (consumed, produced) = (state.total_in() - read, state.total_out() - written);
    Stroke { consumed: consumed as usize, produced: produced as usize, progress }
}
