//! The limits that Linux sets, through `/proc`, cgroups and `setrlimit`.

use std::path::Path;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

fn read(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

pub fn installed_memory() -> Option<u64> {
    let text = read(Path::new("/proc/meminfo"))?;
    let line = text.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

pub fn memory_limit() -> Option<u64> {
    cgroup_limit(read)
}

/// The lower of `ulimit -v` and `ulimit -d`. Both count memory that is reserved but not used.
pub fn address_space() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|limit| getrlimit(limit).current).min()
}

pub fn allow_open_files(wanted: u64) {
    let files = getrlimit(Resource::Nofile);
    if files.current.is_some_and(|current| current < wanted) {
        let current = Some(files.maximum.map_or(wanted, |maximum| maximum.min(wanted)));
        // A run that does hit the limit says how to raise it.
        let _ = setrlimit(Resource::Nofile, Rlimit { current, ..files });
    }
}

/// The lowest limit of the process' cgroup and those above it, in version 1 or 2. Above
/// `memory.high` a process is not killed, but slowed to a crawl.
fn cgroup_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let memberships = read(Path::new("/proc/self/cgroup"))?;
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, files): (&str, &[&str]) = match controllers {
            "" => ("/sys/fs/cgroup", &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups
            .flat_map(|group| files.iter().map(move |file| Path::new(root).join(group).join(file)))
            .filter_map(|path| read(&path)?.trim().parse::<u64>().ok())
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
        let high = [("/sys/fs/cgroup/slurm/memory.high", "700\n")];
        assert_eq!(limit_among(&[&version_2[..], &high].concat()), Some(700));
        let version_1 = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/a\n4:memory:/docker/a\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n"),
        ];
        assert_eq!(limit_among(&version_1), Some(2000));
        assert_eq!(limit_among(&version_2[..2]), None);
    }
}
