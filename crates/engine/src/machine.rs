//! How many cores and how much memory this process may count on.

use std::path::Path;

/// If the system does not say.
const ASSUMED_MEMORY: u64 = 4 << 30;

fn variable(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.trim().parse().ok().filter(|&value| value > 0)
}

fn slurm_cpus() -> Option<u64> {
    variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"))
}

/// The cores of the affinity mask, the cgroup and Slurm's allocation, whichever are fewest.
pub(crate) fn threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    slurm_cpus().map_or(cores, |cpus| cores.min(cpus as usize))
}

/// Half the machine's memory, or three quarters of a limit that kills, whichever is less.
pub(crate) fn memory() -> u64 {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let slurm = variable("SLURM_MEM_PER_NODE")
        .or_else(|| variable("SLURM_MEM_PER_CPU")?.checked_mul(slurm_cpus().unwrap_or(1)));
    let limits = cgroup_limit(read)
        .into_iter()
        .chain(slurm.map(|mebibytes| mebibytes.saturating_mul(1 << 20)));
    let installed = read(Path::new("/proc/meminfo")).and_then(|text| {
        let kibibytes = text
            .lines()
            .find_map(|line| line.strip_prefix("MemTotal:"))?
            .split_whitespace()
            .next()?;
        Some(kibibytes.parse::<u64>().ok()? << 10)
    });
    limits.map(|limit| limit / 4 * 3).fold(installed.unwrap_or(ASSUMED_MEMORY) / 2, u64::min)
}

/// The lowest limit of the process' cgroup and those above it, in version 1 or 2.
fn cgroup_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let memberships = read(Path::new("/proc/self/cgroup"))?;
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups
            .filter_map(|group| {
                read(&Path::new(root).join(group).join(file))?.trim().parse::<u64>().ok()
            })
            .min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_among(files: &[(&str, &str)]) -> Option<u64> {
        cgroup_limit(|path| {
            files.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.into())
        })
    }

    #[test]
    fn the_lowest_cgroup_limit_counts() {
        let version_2 = [
            ("/proc/self/cgroup", "0::/slurm/job_7/task_0\n"),
            ("/sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.max", "1000\n"),
            ("/sys/fs/cgroup/slurm/memory.max", "9000\n"),
        ];
        assert_eq!(limit_among(&version_2), Some(1000));
        let version_1 = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/a\n4:memory:/docker/a\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n"),
        ];
        assert_eq!(limit_among(&version_1), Some(2000));
        assert_eq!(limit_among(&version_2[..2]), None);
    }
}
