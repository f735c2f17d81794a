//! Tests every archive below a folder, and says what recovery could do for the damaged ones.
//!
//! `cargo run --example find_damage -- fixtures`

use std::collections::BTreeSet;
use std::error::Error;

use oldzip::collection::{Collection, Event, Inputs, Task};
use oldzip::recover::Recovery;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: find_damage FOLDER")?;
    let mut damaged = BTreeSet::new();
    Collection::new(Task::Test).run(Inputs::paths([folder]), |event| {
        let error = match event {
            Event::Member { report, .. } => report.error(),
            Event::Failed(error) => Some(error),
            _ => None,
        };
        let damage = error.filter(|error| error.kind().is_damage());
        damaged.extend(damage.and_then(|error| Some(error.path()?.to_owned())));
    })?;
    println!("{} damaged", damaged.len());
    for path in damaged {
        let recovery = Recovery::open(&path)?;
        let sound = recovery.members().filter(|member| member.condition().is_sound()).count();
        println!("{path:?}: {sound} of {} members can be had", recovery.members().count());
    }
    Ok(())
}
