//! The limit on memory that Linux's control groups set for this process.

use std::path::Path;

/// The least limit of the process's own group and of those above it, in bytes.
pub fn memory_limit() -> Option<u64> {
    limit_under(Path::new("/sys/fs/cgroup"), &std::fs::read_to_string("/proc/self/cgroup").ok()?)
}

/// `membership` has a line of `number:controllers:group` for each hierarchy. That of version 2 names no controllers.
fn limit_under(root: &Path, membership: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (_, rest) = line.split_once(':')?;
        let (controllers, group) = rest.split_once(':')?;
        let (top, files) = match controllers {
            "" => (root.to_owned(), ["memory.max", "memory.high"].as_slice()),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), ["memory.limit_in_bytes"].as_slice())
            }
            _ => return None,
        };
        // In a container the top may be the group itself, so the levels that are not there are passed over.
        let folders = Path::new(group.trim_start_matches('/')).ancestors().map(|level| top.join(level));
        let paths = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        paths.filter_map(|path| std::fs::read_to_string(path).ok()?.trim().parse::<u64>().ok()).min()
    };
    membership.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory.max", "9000"),
            ("jobs/memory.max", "500"),
            ("jobs/ours/memory.max", "max"),
            ("jobs/theirs/memory.max", "100"),
            ("memory/batch/memory.limit_in_bytes", "700"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{limit}\n")).unwrap();
        }
        assert_eq!(limit_under(root.path(), "0::/jobs/ours\n"), Some(500));
        assert_eq!(limit_under(root.path(), "0::/not/mounted\n"), Some(9000));
        assert_eq!(limit_under(root.path(), "5:cpu:/jobs\n4:memory,hugetlb:/batch\n"), Some(700));
        assert_eq!(limit_under(root.path(), "5:cpu:/jobs\n"), None);
    }
}
