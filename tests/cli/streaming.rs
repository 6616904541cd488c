//! `align --model`, which links pairs as they come.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use crate::align::corpus;
use crate::harness::{Outcome, Sandbox};

/// A corpus with a `model`, and the lines that the training run gave.
fn trained(pairs: usize) -> (Sandbox, Vec<String>) {
    let sandbox = corpus(pairs);
    let links = sandbox.run("align --source fr --target en --save-model model").ok();
    (sandbox, links.lines().map(String::from).collect())
}

/// A process that stays open, and the lines that it writes.
struct Conversation(Child, Receiver<String>);

impl Conversation {
    fn start(sandbox: &Sandbox, flags: &str) -> Conversation {
        let mut command = sandbox.command(&format!("align --model model {flags}"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut child, (sender, lines)) = (command.spawn().unwrap(), channel());
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
        Conversation(child, lines)
    }

    fn say(&mut self, text: impl AsRef<[u8]>) -> &Conversation {
        self.0.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
        self
    }

    /// The limit only keeps a failing test from hanging.
    #[track_caller]
    fn answer(&self) -> String {
        self.1.recv_timeout(Duration::from_secs(120)).unwrap()
    }

    fn end(self) -> Outcome {
        let outcome = self.0.wait_with_output().unwrap().into();
        assert_eq!(self.1.iter().next(), None);
        outcome
    }
}

#[test]
fn each_pair_is_answered_before_the_next_is_given() {
    let (sandbox, links) = trained(200);
    let (source, target) = (sandbox.read("fr"), sandbox.read("en"));
    for (separator, line_end, flags) in [
        (" ||| ", "\n", "--threads 1"),
        ("\t", "\r\n", "--threads 3"),
        (" ||| ", "\r\n", "--prepare"),
        ("\t", "\n", "--prepare"),
    ] {
        let mut talk = Conversation::start(&sandbox, &format!("--bitext - {flags}"));
        let pairs = source.lines().zip(target.lines());
        let lines =
            Vec::from_iter(pairs.map(|(one, other)| [one, separator, other, line_end].concat()));
        for (line, links) in lines.iter().zip(&links).take(30) {
            assert_eq!(&talk.say(line).answer(), links);
        }
        assert_eq!(talk.say(line_end).answer(), "");
        assert_eq!(talk.say(b"\xff\n").answer(), "");
        // Half a line holds back no whole one, and is no pair itself.
        let (start, rest) = lines[41].as_bytes().split_at(lines[41].len() - 4);
        assert_eq!(talk.say([lines[40].as_bytes(), start].concat()).answer(), links[40]);
        assert_eq!(talk.say(rest).answer(), links[41]);
        talk.end().says(0, &["32 pairs", "not UTF-8"]);
    }
}

#[test]
fn so_is_a_pair_from_two_pipes() {
    let (sandbox, links) = trained(200);
    sandbox.shell("mkfifo pipe").ok();
    let mut talk = Conversation::start(&sandbox, "--source - --target pipe");
    let mut pipe = std::fs::File::options().write(true).open(sandbox.path("pipe")).unwrap();
    let (source, target) = (sandbox.read("fr"), sandbox.read("en"));
    for ((source, target), links) in source.lines().zip(target.lines()).zip(&links).take(20) {
        writeln!(pipe, "{target}").unwrap();
        assert_eq!(&talk.say(format!("{source}\n")).answer(), links);
    }
    drop(talk.0.stdin.take());
    drop(pipe);
    talk.end().says(0, &["20 pairs"]);
}

#[test]
fn a_failure_does_not_wait_for_the_end_of_the_input() {
    let (sandbox, _) = trained(50);
    let mut talk = Conversation::start(&sandbox, "--bitext - --strict");
    assert_eq!(talk.say("1 ||| 1\n").answer(), "0-0");
    let silence = talk.say("no separator\n").1.recv_timeout(Duration::from_secs(120));
    assert_eq!(silence, Err(RecvTimeoutError::Disconnected));
    talk.end().says(1, &[":2"]);
}

#[test]
fn the_bytes_and_warnings_are_those_of_a_run_over_a_work_folder() {
    let (sandbox, _) = trained(6000);
    let long = "x ".repeat(5001);
    // Swapped sides, bad pairs at both ends and between, and a pair that is too long.
    sandbox.shell("(echo; paste en fr | sed '700s/.*//; 2500,2600s/\\t.*//') > text").ok();
    sandbox.write("text", sandbox.read("text") + &long + "\ty\nz  z\tz\n\n\n");
    for flags in ["--format jsonl --fill", "--format tsv"] {
        let align = format!("$RULEMILL align --model model {flags}");
        let stored = sandbox
            .shell(&format!("{align} --bitext text --work-dir work -o stored.gz; rm -r work"));
        let said = stored.says(0, &["swapped", "too long"]).err;
        let streamed = sandbox
            .shell(&format!("{align} --bitext text --threads 3 --memory 20M -o streamed.gz"));
        let untimed = |summary: &str| summary.rsplit_once("links; ").unwrap().0.to_owned();
        assert_eq!(untimed(&streamed.err), untimed(&said));
        assert!(sandbox.bytes("streamed.gz") == sandbox.bytes("stored.gz"));
        let dribble = "while IFS= read -r line; do printf '%s\\n' \"$line\"; done < text";
        assert!(
            sandbox.shell(&format!("{dribble} | {align} --bitext -")).ok()
                == sandbox.read("stored.gz")
        );
    }
}
