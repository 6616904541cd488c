//! Runs the binary in a folder of its own.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_rulemill");

/// The sample corpus, in every sandbox.
pub const SAMPLE: &str = "--source samples/fr.gz --target samples/en.gz --align samples/align.gz";

/// The files that [`Sandbox::corpus`] writes.
pub const CORPUS: &str = "--source fr --target en --align align";

pub struct Sandbox(tempfile::TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let outcome = Outcome {
            code: output.status.code(),
            out: text(output.stdout),
            err: text(output.stderr),
        };
        assert!(!outcome.err.contains("panicked"), "{}", outcome.err);
        outcome
    }
}

impl Outcome {
    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        self.says(0, &[]).out
    }

    /// Asserts the exit code, and that standard error has each of `parts`.
    #[track_caller]
    pub fn says(self, code: i32, parts: &[&str]) -> Outcome {
        assert_eq!(self.code, Some(code), "{}", self.err);
        for part in parts {
            assert!(self.err.contains(part), "{part:?} is not in:\n{}", self.err);
        }
        self
    }
}

impl Sandbox {
    /// A folder with `samples` and `configs` from the repository, and `data` if `RULEMILL_DATA` is set.
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let data = std::env::var_os("RULEMILL_DATA").map(|data| (root.join(data), "data"));
        for (target, name) in
            [(root.join("data-samples"), "samples"), (root.join("configs"), "configs")]
                .into_iter()
                .chain(data)
        {
            std::os::unix::fs::symlink(target, sandbox.path(name)).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Sandbox {
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn corpus(
        &self,
        source: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
        links: impl AsRef<[u8]>,
    ) -> &Sandbox {
        self.write("fr", source).write("en", target).write("align", links)
    }

    /// Writes a corpus of roughly monotone pairs over a skewed vocabulary.
    pub fn random_corpus(&self, pairs: usize, seed: u64) -> &Sandbox {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut files = [String::new(), String::new(), String::new()];
        for _ in 0..pairs {
            let words: Vec<u32> =
                (0..rng.usize(1..14)).map(|_| (rng.f64().powi(4) * 60.0) as u32).collect();
            let mut order: Vec<usize> = (0..words.len()).collect();
            for _ in 0..words.len() / 3 {
                let first = rng.usize(..words.len() - 1);
                order.swap(first, first + 1);
            }
            for (target, &source) in order.iter().enumerate() {
                files[0] += &format!("f{} ", words[target]);
                files[1] += &format!("e{} ", words[source] + rng.u32(..2));
                for _ in 0..[0, 1, 1, 1, 1, 1, 2][rng.usize(..7)] {
                    files[2] += &format!(
                        "{}-{target} ",
                        (source + usize::from(rng.u8(..6) == 0)).min(words.len() - 1)
                    );
                }
            }
            files.iter_mut().for_each(|file| file.push('\n'));
        }
        self.corpus(&files[0], &files[1], &files[2])
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A file's text, unpacked if its name says so.
    pub fn read(&self, name: &str) -> String {
        let (bytes, mut text) = (self.bytes(name), String::new());
        match name.rsplit('.').next() {
            Some("gz") => flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_string(&mut text),
            Some("zst") => zstd::Decoder::new(&bytes[..]).unwrap().read_to_string(&mut text),
            _ => (&bytes[..]).read_to_string(&mut text),
        }
        .unwrap();
        text
    }

    /// The sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    /// Kills a run as soon as the file `made` is there. Until then the run holds still at the
    /// piece `held`, whose lock is taken here, so it cannot end first.
    pub fn kill_between(&self, arguments: &str, made: &str, held: &str) {
        let held = self.path(held);
        let name = held.file_name().unwrap().to_str().unwrap();
        let partial = held.with_file_name(format!(".{name}.rulemill-partial"));
        std::fs::create_dir_all(held.parent().unwrap()).unwrap();
        let lock = std::fs::File::create(partial).unwrap();
        lock.lock().unwrap();
        let mut child = self.command(arguments).stderr(Stdio::null()).spawn().unwrap();
        while !self.path(made).exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), None, "the run ended before it was killed");
        lock.unlock().unwrap();
    }

    /// Runs a bash script, in which `$RULEMILL` is the binary and `$ROOT` the repository.
    pub fn shell(&self, script: &str) -> Outcome {
        let mut command = Command::new("bash");
        command
            .args(["-c", script])
            .env("RULEMILL", BINARY)
            .env("ROOT", env!("CARGO_MANIFEST_DIR"));
        command.current_dir(self.0.path()).stdin(Stdio::null()).output().unwrap().into()
    }

    /// The lines of JSON of a run that must succeed.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Vec<serde_json::Value> {
        self.run(arguments).ok().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}
