//! The glossary of the Hansards.

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_hansards_give_known_terms_under_any_budget() {
    let sandbox = super::sandbox();
    let cut = "for side in en fr; do zcat data/hansards-500k/$side.gz | head -50000 > $side; done";
    sandbox.shell(cut).ok();
    let job = "glossary --source en --target fr";
    let table = sandbox.run(job).ok();
    assert!(table == sandbox.run(&format!("{job} --memory 96M --threads 1")).ok());
    for row in [
        "prime minister\tpremier ministre",
        "bill\tprojet de loi",
        "supreme court\tcour suprême",
        "employment insurance\tassurance-emploi",
        "private sector\tsecteur privé",
    ] {
        assert!(table.contains(&format!("\n{row}\t")), "{row}");
    }
    for source in table.lines().filter_map(|line| line.split('\t').next()) {
        let is_piece = ["commons", "prime", "bills", "prime ministers"].contains(&source);
        assert!(!is_piece && !source.starts_with("the ") && !source.ends_with(" of"), "{source}");
    }
}
