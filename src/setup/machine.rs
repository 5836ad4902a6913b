//! What the machine has to give.

use std::path::{Path, PathBuf};

/// Limits on address space also count what is reserved and never used: the rest of the last slab
/// of distributions, and the spare room of growing lists.
const UNUSED_BYTES: u64 = 40 << 20;
const USED_SHARE: f64 = 0.8;

/// What this process may still take.
pub(crate) struct FreeMemory {
    pub bytes: u64,
    /// How many more threads would use up its address space, if that is limited.
    pub most_threads: Option<usize>,
}

/// For one of `ranks` on this machine.
pub(crate) fn free_memory(ranks: usize) -> FreeMemory {
    let linux = Linux { root: Path::new("/") };
    let shared = available().into_iter().chain(linux.room_in_cgroups()).min();
    let (address_space, data) = (linux.room_under(ADDRESS_SPACE), linux.room_under(DATA));
    let limits = [shared.map(|bytes| bytes / ranks as u64), address_space, data];
    FreeMemory {
        bytes: limits.into_iter().flatten().min().unwrap_or(u64::MAX),
        most_threads: address_space.map(|bytes| (bytes / reserved_by_a_thread()) as usize),
    }
}

/// A stack; and under glibc a heap of its own, unless the user has capped their number.
fn reserved_by_a_thread() -> u64 {
    let has_heap = cfg!(target_env = "gnu") && std::env::var_os("MALLOC_ARENA_MAX").is_none();
    if has_heap { 66 << 20 } else { 2 << 20 }
}

fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// The names of a limit and of what counts against it.
struct Ulimit {
    limit: &'static str,
    used: &'static str,
}

const ADDRESS_SPACE: Ulimit = Ulimit { limit: "Max address space", used: "VmSize:" };
const DATA: Ulimit = Ulimit { limit: "Max data size", used: "VmData:" };

/// The files in which Linux tells a process its limits. Other systems just lack them.
struct Linux<'a> {
    root: &'a Path,
}

impl Linux<'_> {
    fn about_self(&self, file: &str) -> String {
        read(&self.root.join("proc/self").join(file))
    }

    /// Slurm, systemd and containers limit a group above the process's own, which others may share.
    fn room_in_cgroups(&self) -> Option<u64> {
        let mounts = self.about_self("mountinfo");
        mounts
            .lines()
            .flat_map(|mount| self.cgroups_in(mount))
            .flatten()
            .filter_map(|it| room_in(&it))
            .min()
    }

    /// The folders of this process's memory cgroup and its ancestors, if this mount has them.
    fn cgroups_in(&self, mount: &str) -> Option<Vec<PathBuf>> {
        let (place, kind) = mount.split_once(" - ")?;
        let has_memory = |list: &str| list.split(',').any(|controller| controller == "memory");
        let is_version_2 = kind.starts_with("cgroup2 ");
        if !(is_version_2 || (kind.starts_with("cgroup ") && has_memory(kind.rsplit(' ').next()?)))
        {
            return None;
        }
        let memberships = self.about_self("cgroup");
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            (if is_version_2 { controllers.is_empty() } else { has_memory(controllers) })
                .then_some(group)
        })?;
        // A container may be shown only its own part of the tree.
        let mut fields = place.split(' ').skip(3);
        let (shown, top) = (fields.next()?, self.root.join(fields.next()?.trim_start_matches('/')));
        let below = Path::new(own).strip_prefix(shown).unwrap_or(Path::new(""));
        Some(below.ancestors().map(|group| top.join(group)).collect())
    }

    fn room_under(&self, ulimit: Ulimit) -> Option<u64> {
        let limit = number_after(&self.about_self("limits"), ulimit.limit)?;
        let used = 1024 * number_after(&self.about_self("status"), ulimit.used).unwrap_or(0);
        Some((USED_SHARE * limit.saturating_sub(used + UNUSED_BYTES) as f64) as u64)
    }
}

/// Cached files do not count as used, since they give way.
fn room_in(cgroup: &Path) -> Option<u64> {
    let statistics = read(&cgroup.join("memory.stat"));
    let limits = ["memory.max", "memory.limit_in_bytes"]
        .map(|file| read(&cgroup.join(file)).trim().parse::<u64>().ok());
    let inherited = number_after(&statistics, "hierarchical_memory_limit ");
    let limit = limits.into_iter().chain([inherited]).flatten().min()?;
    let is_version_1 = limits[1].is_some();
    let held = if is_version_1 { ["total_rss ", "total_shmem "] } else { ["anon ", "shmem "] };
    Some(limit.saturating_sub(held.iter().filter_map(|key| number_after(&statistics, key)).sum()))
}

fn read(file: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into()
}

/// The first number on the line that starts with `key`; none if that says `unlimited`.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ask(files: &[(&str, &str)], question: fn(&Linux) -> Option<u64>) -> Option<u64> {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        question(&Linux { root: folder.path() })
    }

    #[test]
    fn the_tightest_of_a_cgroup_and_its_ancestors_counts_less_what_it_holds() {
        let room = |job_limit| {
            let files = [
                ("proc/self/cgroup", "0::/job/step/task\n"),
                (
                    "proc/self/mountinfo",
                    "1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:9 / /cg rw shared:4 - cgroup2 none rw\n",
                ),
                ("cg/job/memory.max", job_limit),
                ("cg/job/memory.stat", "anon_thp 7\nanon 300\nfile 600\nshmem 50\n"),
                ("cg/job/step/memory.max", "900\n"),
                ("cg/job/step/memory.stat", "anon 100\n"),
                ("cg/job/step/task/memory.max", "max\n"),
                ("cg/other/memory.max", "1\n"),
            ];
            ask(&files, |linux| linux.room_in_cgroups())
        };
        assert_eq!(["1000\n", "max\n", "200\n"].map(room), [650, 800, 0].map(Some));
        assert_eq!(ask(&[], |linux| linux.room_in_cgroups()), None);
    }

    #[test]
    fn version_1_is_read_on_a_host_and_in_a_container() {
        for (shown, top) in [("/", "cg/memory/box"), ("/box", "cg/memory")] {
            let mounts = format!(
                "3 1 0:7 / /cg/cpu rw - cgroup cgroup rw,cpu\n\
                 4 1 0:8 {shown} /cg/memory rw - cgroup cgroup rw,memory\n\
                 5 1 0:9 / /cg/unified rw - cgroup2 cgroup2 rw\n"
            );
            let files = [
                ("proc/self/cgroup", "5:cpu:/elsewhere\n4:memory:/box/job\n0::/\n"),
                ("proc/self/mountinfo", &mounts),
                (&format!("{top}/memory.limit_in_bytes"), "9223372036854771712\n"),
                (&format!("{top}/job/memory.limit_in_bytes"), "5000\n"),
                (&format!("{top}/job/memory.stat"), "shmem 9\ntotal_rss 1000\ntotal_shmem 20\n"),
            ];
            assert_eq!(ask(&files, |linux| linux.room_in_cgroups()), Some(3980), "{shown}");
        }
    }

    #[test]
    fn the_soft_ulimits_count_less_what_is_mapped() {
        let rooms = |soft: &str| {
            let limits = ["data size", "address space"]
                .map(|name| format!("Max {name}  {soft}  unlimited  bytes\n"))
                .concat();
            let status = "VmSize:\t  6144 kB\nVmData:\t  1024 kB\n";
            let files = [("proc/self/limits", limits.as_str()), ("proc/self/status", status)];
            [
                ask(&files, |linux| linux.room_under(DATA)),
                ask(&files, |linux| linux.room_under(ADDRESS_SPACE)),
            ]
        };
        assert_eq!(rooms("unlimited"), [None, None]);
        assert_eq!(rooms(&(UNUSED_BYTES + (11 << 20)).to_string()), [Some(8 << 20), Some(4 << 20)]);
        assert_eq!(rooms("1000"), [Some(0), Some(0)]);
    }
}
