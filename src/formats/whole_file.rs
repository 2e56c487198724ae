//! Reads a file whole, and writes one whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// More links in a row than any system follows.
const LINKS: usize = 64;

/// Gives `read` a file's content and name. It gets at most `limit + 1` bytes, and refuses those itself.
pub(crate) fn read_file<T>(
    path: &Path,
    limit: usize,
    read: impl FnOnce(&[u8], &str) -> Result<T>,
) -> Result<T> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|source| Error::Io { path: path.into(), source })?;
    read(&bytes, &path.display().to_string())
}

/// Writes beside the file and then renames, so that a failure leaves the old content. The file keeps
/// its permissions, and a symbolic link to it stays a link. What cannot be replaced, such as a pipe
/// or `/dev/stdout`, is written directly.
pub fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = replaceable_target(path).and_then(|target| match target {
        Some(target) => replace(&target, write),
        None => fill(&OpenOptions::new().append(true).open(path)?, write),
    });
    written.map_err(|source| Error::Io { path: path.into(), source })
}

/// The regular or absent file at the end of any links.
fn replaceable_target(path: &Path) -> io::Result<Option<PathBuf>> {
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Ok(None);
    }
    let mut target = path.to_path_buf();
    for _ in 0..LINKS {
        let folder = fs::canonicalize(folder_of(&target))?;
        // These name an open descriptor, whose owner would go on writing to the replaced file.
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&target) {
            Ok(next) => target = folder.join(next),
            Err(_) => return Ok(Some(target)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // Renaming would succeed on a file that its owner has protected from writing.
    let permissions = match OpenOptions::new().append(true).open(target) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // `create_new` gives the permissions of any new file, where tempfile's own would be private.
    let temporary = tempfile::Builder::new()
        .prefix(".ugen-")
        .make_in(folder_of(target), |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    fill(temporary.as_file(), write)?;
    temporary.as_file().sync_all()?;
    temporary.persist(target)?;
    Ok(())
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffered)?;
    buffered.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(path: &Path, text: &str) {
        write_whole(path, |out| out.write_all(text.as_bytes())).unwrap();
    }

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result");
        write(&path, "old");
        let error = write_whole(&path, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(matches!(error, Err(Error::Io { path: named, .. }) if named == path));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert!(write_whole(&folder.path().join("absent/result"), |_| Ok(())).is_err());
        assert!(write_whole(folder.path(), |_| Ok(())).is_err());
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [usual, file, link] = ["usual", "file", "link"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&usual, "").unwrap();
        symlink("file", &link).unwrap();
        write(&link, "first");
        assert_eq!(mode(&file), mode(&usual));
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        write(&link, "second");
        assert_eq!((mode(&file), fs::read_to_string(&file).unwrap().as_str()), (0o640, "second"));
        assert!(link.is_symlink());
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn open_descriptors_and_pipes_are_written_in_place() {
        use std::os::fd::AsRawFd;
        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"before, ").unwrap();
        write(Path::new(&format!("/dev/fd/{}", log.as_raw_fd())), "after");
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "before, after");

        let (reader, writer) = io::pipe().unwrap();
        write(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd())), "piped");
        drop(writer);
        assert_eq!(io::read_to_string(reader).unwrap(), "piped");
    }
}
