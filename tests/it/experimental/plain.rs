//! Slow encoders that read like the formats' descriptions, as oracles for the fast ones.

use std::collections::VecDeque;

use oldzip::codec::Method;

/// `None` for `huffman`, whose encoder may choose among equally good codes.
pub fn encode(method: Method, data: &[u8]) -> Option<Vec<u8>> {
    match method {
        Method::RECURRENCE => Some(recurrence(data)),
        Method::LZ78 => Some(lz78(data)),
        Method::RLE => Some(rle(data)),
        Method::MESPOTINE => Some(mespotine(data)),
        Method::MESPOTINE_BITS => Some(mespotine_bits(data)),
        Method::CHUNK7 => Some(chunk7(data)),
        _ => None,
    }
}

pub fn top_first(value: usize, width: u32) -> impl DoubleEndedIterator<Item = u8> {
    (0..width).rev().map(move |shift| (value >> shift & 1) as u8)
}

pub fn bits_of(data: &[u8]) -> Vec<u8> {
    data.iter().flat_map(|&byte| top_first(byte.into(), 8)).collect()
}

pub fn pack_top_first(bits: &[u8]) -> Vec<u8> {
    let pack = |eight: &[u8]| eight.iter().zip((0..8).rev()).map(|(bit, at)| bit << at).sum::<u8>();
    bits.chunks(8).map(pack).collect()
}

pub fn pack_low_first(bits: &[u8]) -> Vec<u8> {
    pack_top_first(bits).into_iter().map(u8::reverse_bits).collect()
}

fn runs(values: &[u8]) -> impl Iterator<Item = &[u8]> {
    values.chunk_by(|left, right| left == right)
}

fn recurrence(data: &[u8]) -> Vec<u8> {
    let (mut queue, mut stream) = (VecDeque::from(data.to_vec()), Vec::new());
    while let Some(head) = queue.pop_front() {
        stream.extend(if head == 0 { vec![0, 0] } else { vec![head] });
        let mut equal: Vec<u8> =
            queue.iter().take(2040).map(|&byte| u8::from(byte == head)).collect();
        equal.truncate(equal.iter().rposition(|&bit| bit == 1).map_or(0, |last| last + 1));
        if equal.len().div_ceil(8) + 2 < equal.iter().filter(|&&bit| bit == 1).count() {
            stream.extend([0, equal.len().div_ceil(8) as u8]);
            stream.extend(pack_top_first(&equal));
            let kept: Vec<u8> = queue.drain(..equal.len()).filter(|&byte| byte != head).collect();
            kept.into_iter().rev().for_each(|byte| queue.push_front(byte));
        }
    }
    stream
}

fn lz78(data: &[u8]) -> Vec<u8> {
    let bits = bits_of(data);
    // The numbers of the two phrases that extend the empty one, then of those that extend each other.
    let mut longer = vec![[None::<u32>; 2]];
    let (mut stream, mut prefix) = (Vec::new(), None);
    for (at, &bit) in bits.iter().enumerate() {
        let number = longer.len() - 1;
        let slot = &mut longer[prefix.map_or(0, |prefix| prefix + 1)][usize::from(bit)];
        if let Some(known) = *slot
            && at + 1 < bits.len()
        {
            prefix = Some(known as usize);
            continue;
        }
        let reference = prefix.map_or(0, |prefix| number - prefix);
        stream.extend(top_first(reference, usize::BITS - number.leading_zeros()).chain([bit]));
        (*slot, prefix) = (Some(number as u32), None);
        longer.push([None; 2]);
        if number == (1 << 20) - 1 {
            longer = vec![[None; 2]];
        }
    }
    pack_top_first(&stream)
}

fn rle(data: &[u8]) -> Vec<u8> {
    let cut = runs(data).flat_map(|run| run.chunks(256));
    cut.flat_map(|run| [(run.len() - 1) as u8, run[0]]).collect()
}

/// For each value, 1 if coding its runs with length fields of `width` values saves anything.
fn marks(values: &[u8], longest: usize, width: usize) -> [u8; 256] {
    let mut saved = [0; 256];
    for run in runs(values) {
        let cost = 1 + width * run.len().div_ceil(longest);
        saved[usize::from(run[0])] += run.len() as i64 - cost as i64;
    }
    saved.map(|saved| (saved > 0).into())
}

fn length_fields(mut length: usize, longest: usize) -> Vec<usize> {
    let mut fields = Vec::new();
    while length > longest {
        fields.push(longest);
        length -= longest;
    }
    fields.push(length - 1);
    fields
}

fn mespotine(data: &[u8]) -> Vec<u8> {
    let marks = marks(data, 255, 1);
    let mut stream = pack_top_first(&marks);
    for run in runs(data) {
        if marks[usize::from(run[0])] == 1 {
            stream.push(run[0]);
            stream.extend(length_fields(run.len(), 255).into_iter().map(|field| field as u8));
        } else {
            stream.extend(run);
        }
    }
    stream
}

fn mespotine_bits(data: &[u8]) -> Vec<u8> {
    let bits = bits_of(data);
    let marks = marks(&bits, 127, 7);
    let mut stream = marks[..2].to_vec();
    for run in runs(&bits) {
        if marks[usize::from(run[0])] == 1 {
            stream.push(run[0]);
            let fields = length_fields(run.len(), 127).into_iter();
            stream.extend(fields.flat_map(|field| top_first(field, 7).rev()));
        } else {
            stream.extend(run);
        }
    }
    pack_low_first(&stream)
}

fn chunk7(mut data: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    while !data.is_empty() {
        let near = &data[..data.len().min(7 * 257)];
        let seven: Vec<&[u8]> = runs(near).flat_map(|run| run.chunks(257)).take(7).collect();
        if seven.len() < 7 || seven.iter().any(|run| run.len() >= 3) {
            let long = seven.iter().map(|run| u8::from(run.len() >= 2));
            stream.extend(pack_top_first(&[0].into_iter().chain(long).collect::<Vec<u8>>()));
            for (index, run) in seven.iter().enumerate() {
                stream.push(run[0] | if index + 1 < seven.len() { 0x80 } else { 0 });
                stream.extend(run.len().checked_sub(2).map(|extra| extra as u8));
                data = &data[run.len()..];
            }
        } else {
            let short = runs(near).take(27).take_while(|run| run.len() < 3);
            let available: usize = short.map(<[u8]>::len).sum();
            let counts = [7, 11, 19, 27];
            let code = counts.iter().rposition(|&count| count <= available).unwrap();
            let values = data.split_off(..counts[code]).unwrap().iter();
            let bits = values.flat_map(|&value| top_first(value.into(), 7));
            stream.extend(pack_top_first(&top_first(4 + code, 3).chain(bits).collect::<Vec<u8>>()));
        }
    }
    stream
}
