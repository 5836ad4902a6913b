//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Writes beside its destination, and takes its place on commit. Dropped, it leaves no trace.
pub(crate) struct AtomicFile {
    file: BufWriter<File>,
    partial: PathBuf,
    destination: PathBuf,
}

impl AtomicFile {
    pub fn create(destination: &Path) -> io::Result<Self> {
        let partial = destination.with_added_extension("partial");
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, File::create(&partial)?),
            partial,
            destination: destination.into(),
        })
    }

    /// The data reach the disk before the name does, so not even a power cut leaves half a file.
    pub fn commit(mut self) -> io::Result<()> {
        self.file.flush()?;
        sync(self.file.get_ref())?;
        fs::rename(&self.partial, &self.destination)
    }
}

/// Waits until a file's data are on the disk, if its file system can tell. Some network and FUSE
/// ones cannot, which is no reason to lose a run.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    /// Ways to say so that have no kind: ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED, or ENOTTY
    /// and ENOTSUP.
    const REFUSALS: &[i32] = if cfg!(windows) {
        &[1, 50]
    } else if cfg!(target_vendor = "apple") {
        &[25, 45]
    } else {
        &[]
    };
    file.sync_data().or_else(|cause| {
        let is_refusal = matches!(cause.kind(), InvalidInput | Unsupported)
            || cause.raw_os_error().is_some_and(|code| REFUSALS.contains(&code));
        if is_refusal { Ok(()) } else { Err(cause) }
    })
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        // After a commit there is nothing here to remove.
        _ = fs::remove_file(&self.partial);
    }
}
