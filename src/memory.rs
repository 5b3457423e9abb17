//! How much memory there is, how much is in use, and whether it has run out.
//!
//! Three things keep a run within it. A model whose clauses cannot fit is refused. A worker whose
//! solver would not fit beside the others is not started. And if it runs out all the same, work
//! stops as it does at a time limit.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::{Resource, getrlimit};

const CGROUPS: &str = "/sys/fs/cgroup";

static HAS_RUN_OUT: AtomicBool = AtomicBool::new(false);

/// Stops all work in the process. Only the two programs do this, never the library.
pub(crate) fn run_out() {
    HAS_RUN_OUT.store(true, Ordering::Relaxed);
}

pub(crate) fn has_run_out() -> bool {
    HAS_RUN_OUT.load(Ordering::Relaxed)
}

/// The bytes that this process can have in all, as first seen: the least that its resource limits,
/// its control groups and the machine allow. `None` if none of them says.
pub(crate) fn available() -> Option<u64> {
    static AVAILABLE: OnceLock<Option<u64>> = OnceLock::new();
    *AVAILABLE.get_or_init(|| {
        let spare = [spare_in_machine(), spare_in_cgroups()]
            .into_iter()
            .flatten()
            .min();
        let physical = spare.map(|spare| spare.saturating_add(resident().unwrap_or(0)));
        physical.into_iter().chain(address_space()).min()
    })
}

/// The limit of `ulimit -v` or `ulimit -d`, at which an allocation fails.
pub(crate) fn address_space() -> Option<u64> {
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    limits.into_iter().flatten().min()
}

/// The bytes that this process has now. `None` where there is no /proc.
pub(crate) fn resident() -> Option<u64> {
    kilobytes(Path::new("/proc/self/status"), "VmRSS:")
}

fn spare_in_machine() -> Option<u64> {
    kilobytes(Path::new("/proc/meminfo"), "MemAvailable:")
}

fn spare_in_cgroups() -> Option<u64> {
    let memberships = fs::read_to_string("/proc/self/cgroup").ok()?;
    least_spare(Path::new(CGROUPS), &memberships)
}

/// Every group above a process limits it too. Cached files are not counted as used, since they
/// give way.
fn least_spare(root: &Path, memberships: &str) -> Option<u64> {
    let mut spares = Vec::new();
    for line in memberships.lines() {
        let (folder, path, limit_file, usage_key) = match line.splitn(3, ':').collect::<Vec<_>>()[..]
        {
            [_, "", path] => (root.to_owned(), path, "memory.max", "anon"),
            [_, "memory", path] => (
                root.join("memory"),
                path,
                "memory.limit_in_bytes",
                "total_rss",
            ),
            _ => continue,
        };
        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let group = folder.join(group);
            // A group with no limit says "max", and one that a container hides is not there.
            let Ok(text) = fs::read_to_string(group.join(limit_file)) else {
                continue;
            };
            let Ok(limit) = text.trim().parse::<u64>() else {
                continue;
            };
            let used = number_after(&group.join("memory.stat"), usage_key);
            spares.push(limit.saturating_sub(used.unwrap_or(0)));
        }
    }
    spares.into_iter().min()
}

fn kilobytes(file: &Path, key: &str) -> Option<u64> {
    number_after(file, key)?.checked_mul(1024)
}

/// The second word of the line whose first is `key`.
fn number_after(file: &Path, key: &str) -> Option<u64> {
    for line in fs::read_to_string(file).ok()?.lines() {
        let mut words = line.split_whitespace();
        if words.next() == Some(key) {
            return words.next()?.parse().ok();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        root
    }

    #[test]
    fn the_tightest_group_above_a_process_counts() {
        let root = tree(&[
            ("jobs/memory.max", "5000\n"),
            ("jobs/memory.stat", "anon_thp 7\nanon 1200\nfile 3000\n"),
            ("jobs/one/memory.max", "max\n"),
            ("jobs/two/memory.max", "2000\n"),
        ]);
        assert_eq!(least_spare(root.path(), "0::/jobs/one\n"), Some(3800));
        assert_eq!(least_spare(root.path(), "0::/jobs/two\n"), Some(2000));
        assert_eq!(least_spare(root.path(), "0::/\n"), None);
    }

    #[test]
    fn a_container_of_the_first_version_shows_only_its_own_group() {
        let root = tree(&[
            ("memory/memory.limit_in_bytes", "9000\n"),
            ("memory/memory.stat", "rss 1\ntotal_rss 500\n"),
        ]);
        let memberships = "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc\n";
        assert_eq!(least_spare(root.path(), memberships), Some(8500));
    }
}
