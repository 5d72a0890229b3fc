//! Refusing work that cannot fit in memory, since a failed allocation aborts the process.
//! Not part of the public API.
//!
//! Each stage of building asks for its own share before it allocates. The sizes here are the
//! growth of the peak resident memory of `mech run` on a grid of 40 x 40 x 40 points, rounded down.

#![doc(hidden)]

use std::path::Path;

use crate::{ComponentSpec, Context, Error, Kind, Result};

/// Smaller needs are granted unasked, so that a small scene reads none of the system's files.
const NEGLIGIBLE: f64 = 16e6;

/// The bytes of each slot while it is stepped, with no element: 760 under explicit Euler, 1,200 under BDF.
pub const PER_SLOT: f64 = 700.0;

/// The bytes of the leanest elements on a mesh, with their matrix. Those are tetrahedra, of which
/// a hexahedron makes six. A mesh with neither is taken for a sheet.
pub fn of_elements(hexahedra: usize, tetrahedra: usize, points: usize) -> f64 {
    let cells = if tetrahedra > 0 { tetrahedra } else { 6 * hexahedra };
    if cells > 0 { 400.0 * cells as f64 } else { 800.0 * points as f64 }
}

/// Whether a force field acts on the cells of a mesh, which it does if it links to one.
pub fn has_elements(field: &ComponentSpec) -> bool {
    field.parameters().iter().any(|info| info.is_link && info.spec.name == "topology")
}

/// Whether such a force field stands in the node of the component that is being built.
pub fn has_elements_beside(context: &Context) -> bool {
    let fields = context.find_beside(context.this(), Kind::ForceField);
    fields.into_iter().filter_map(|field| context.host.spec(field)).any(has_elements)
}

/// Refuses `what`, such as "a grid of 1000000 points", unless `bytes` more can be had.
///
/// Call it before allocating, with an estimate of what this stage adds.
pub fn require(bytes: f64, what: impl FnOnce() -> String) -> Result<()> {
    if bytes < NEGLIGIBLE {
        return Ok(());
    }
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let free = free_bytes(&read);
    // Where the system tells nothing, the allocator is asked. Pages that are not touched cost nothing.
    let can_reserve = || Vec::<u8>::new().try_reserve_exact(bytes as usize).is_ok();
    if free.map_or_else(can_reserve, |free| bytes <= free) {
        return Ok(());
    }
    let held = kilobytes(&read, "/proc/self/status", "VmRSS:").unwrap_or(0.0);
    let limit = free.map_or("that cannot".into(), |free| format!("only {} can", size(held + free)));
    let (needed, what) = (size(held + bytes), what());
    let message =
        format!("the scene needs at least {needed} of memory for {what}, and {limit} be had");
    Err(Error::input(message).help("use a coarser mesh, or give the process more memory"))
}

fn size(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}

type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// The least that the machine, the process's limits and its control groups leave, as Linux tells it.
fn free_bytes(read: Read) -> Option<f64> {
    let machine = kilobytes(read, "/proc/meminfo", "MemAvailable:")
        .map(|free| free + kilobytes(read, "/proc/meminfo", "SwapFree:").unwrap_or(0.0));
    let limits = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
    let limits = limits.map(|(limit, used)| {
        Some(
            number(read, "/proc/self/limits", limit)? - kilobytes(read, "/proc/self/status", used)?,
        )
    });
    let all = limits.into_iter().flatten().chain(machine).chain(free_in_groups(read));
    all.reduce(f64::min).map(|free| free.max(0.0))
}

/// What each control group above the process leaves, in version 1 or 2. Cached files give way.
fn free_in_groups(read: Read) -> Vec<f64> {
    let mut free = Vec::new();
    for line in read(Path::new("/proc/self/cgroup")).unwrap_or_default().lines() {
        let (mount, limit, used, prefix, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..]
        {
            [_, "", group] => ("", "memory.max", "memory.current", "", group),
            [_, "memory", group] => {
                ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_", group)
            }
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let folder = Path::new("/sys/fs/cgroup").join(mount).join(group);
            let Some(limit) = number(read, folder.join(limit), "") else { continue };
            let cached = ["active_file", "inactive_file"]
                .map(|key| number(read, folder.join("memory.stat"), &format!("{prefix}{key}")));
            let used = number(read, folder.join(used), "").unwrap_or(0.0);
            free.push(limit - used + cached.into_iter().flatten().sum::<f64>());
        }
    }
    free
}

/// The number that follows `key` at the start of a line. "max" and "unlimited" are none.
fn number(read: Read, file: impl AsRef<Path>, key: &str) -> Option<f64> {
    let text = read(file.as_ref())?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

fn kilobytes(read: Read, file: &str, key: &str) -> Option<f64> {
    number(read, file, key).map(|count| 1024.0 * count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_holds() {
        let machine = [
            ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 800 kB\nSwapFree: 200 kB"),
            ("/proc/self/status", "VmSize: 100 kB\nVmData: 50 kB"),
            ("/proc/self/cgroup", "4:memory:/job/step\n0::/job/step"),
            ("/sys/fs/cgroup/job/step/memory.max", "max"),
            ("/sys/fs/cgroup/job/memory.current", "3000"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 2500\ninactive_file 400\nactive_file 100"),
            ("/sys/fs/cgroup/memory/job/step/memory.usage_in_bytes", "1000"),
        ];
        for (limit, expected) in [
            (("/proc/self/limits", "Max address space unlimited unlimited bytes"), 1_024_000.0),
            (("/proc/self/limits", "Max address space 204800 unlimited bytes"), 102_400.0),
            (("/proc/self/limits", "Max data size 204800 unlimited bytes"), 153_600.0),
            (("/sys/fs/cgroup/job/memory.max", "10000"), 7500.0),
            (("/sys/fs/cgroup/memory/job/step/memory.limit_in_bytes", "5000"), 4000.0),
        ] {
            let read = |path: &Path| {
                let found = machine.iter().chain([&limit]).find(|file| Path::new(file.0) == path);
                found.map(|file| file.1.to_owned())
            };
            assert_eq!(free_bytes(&read), Some(expected), "{limit:?}");
        }
        assert_eq!(free_bytes(&|_| None), None);
    }

    #[test]
    fn a_refusal_tells_the_need() {
        let refusal = require(5e18, || "a grid".into()).unwrap_err().to_string();
        assert!(refusal.contains("at least 5000000000.") && refusal.contains("memory for a grid"));
    }
}
