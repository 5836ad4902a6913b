//! What the machine has to give.

/// What the machine, or the container that this runs in, has free.
pub(crate) fn free_memory() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return u64::MAX };
    system.refresh_memory();
    let container = system
        .cgroup_limits()
        .map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    Some(system.available_memory().min(container)).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX)
}
