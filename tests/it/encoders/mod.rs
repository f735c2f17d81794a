//! The Shrink, Reduce, Implode and Deflate encoders on plain bytes.

mod corpus;
mod round_trips;
mod streams;

use oldzip::Method;
use oldzip::codec::{Compression, ImplodeVariant, ShrinkWidth};

/// Every standard method with every choice that its encoder offers.
fn every_compression() -> Vec<Compression> {
    let is_standard = |method: &Method| method.can_compress() && !method.is_experimental();
    let mut all: Vec<Compression> = Method::known().filter(is_standard).map(Into::into).collect();
    all.push(Compression::from(Method::SHRINK).shrink_width(ShrinkWidth::Twelve));
    let variants = [
        ImplodeVariant::Raw4k,
        ImplodeVariant::Raw8k,
        ImplodeVariant::Coded4k,
        ImplodeVariant::Coded8k,
        ImplodeVariant::Raw8kPkzip101,
        ImplodeVariant::Coded4kPkzip101,
    ];
    all.extend(variants.map(implode));
    all
}

fn implode(variant: ImplodeVariant) -> Compression {
    Compression::from(Method::IMPLODE).implode_variant(variant)
}
