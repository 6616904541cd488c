//! Which cells a spreadsheet would not keep as text. That depends on the user's language, so this
//! errs on the side of guarding.

/// What a spreadsheet takes as the start of a formula, an error value, or its own mark for text.
const ACTIVE_STARTS: [char; 10] = ['=', '+', '-', '@', '＝', '＋', '－', '＠', '#', '\''];

/// What spreadsheets in common languages turn into a truth value.
const TRUTH_VALUES: [&str; 9] =
    ["true", "false", "vrai", "faux", "wahr", "falsch", "verdadero", "vero", "falso"];

/// The months of many languages. Any start of three or more letters counts as a short form.
const MONTHS: &str = "\
    january february march april may june july august september october november december \
    janvier février fevrier mars avril mai juin juillet août aout septembre octobre novembre décembre \
    januar jänner märz maerz mrz juni juli oktober dezember januari februari maart mrt mei augustus \
    enero febrero marzo abril mayo junio julio agosto septiembre setiembre octubre noviembre diciembre \
    janeiro fevereiro março maio junho julho setembro outubro novembro dezembro xaneiro xuño xullo \
    gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre gener febrer maig juny juliol \
    ianuarie februarie martie aprilie iunie iulie septembrie octombrie noiembrie decembrie \
    marts maj augusti desember desembre maret agustus mac ogos disember machi agosti \
    tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta syyskuuta \
    lokakuuta marraskuuta joulukuuta jaanuar veebruar märts aprill juuni juuli oktoober detsember \
    január február március április május június július augusztus szeptember október marec apríl máj \
    styczeń stycznia luty lutego marzec marca kwiecień kwietnia maja czerwiec czerwca lipiec lipca \
    sierpień sierpnia wrzesień września października listopada grudzień grudnia \
    leden ledna února březen března duben dubna květen května červenec července června srpen srpna \
    září říjen října listopadu prosinec prosince siječanj veljača ožujak travanj svibanj lipanj \
    srpanj kolovoz rujan studeni prosinac junij julij avgust septembar oktobar novembar decembar \
    sausis vasaris kovas balandis gegužė birželis liepa rugpjūtis rugsėjis spalis lapkritis gruodis \
    janvāris februāris aprīlis maijs jūnijs jūlijs augusts septembris oktobris novembris decembris \
    ocak şubat nisan mayıs mayis haziran temmuz ağustos eylül ekim kasım kasim aralık aralik tháng thg \
    январь января февраль февраля марта апрель апреля май мая июнь июня июль июля августа сентябрь \
    сентября октябрь октября ноябрь ноября декабрь декабря січень лютий березень квітень травень \
    червень липень серпень вересень жовтень листопад грудень януари февруари април юни юли септември \
    октомври ноември декември јануар фебруар мај јун јул септембар октобар новембар децембар \
    ιανουάριος φεβρουάριος μάρτιος μαρτίου απρίλιος μάιος μαΐου μαϊ ιούνιος ιουνίου ιούλιος ιουλίου \
    αύγουστος αυγούστου σεπτέμβριος οκτώβριος νοέμβριος νοεμβρίου δεκέμβριος \
    ינואר פברואר מרץ אפריל מאי יוני יולי אוגוסט ספטמבר אוקטובר נובמבר דצמבר \
    يناير فبراير مارس أبريل مايو يونيو يوليو أغسطس سبتمبر أكتوبر نوفمبر ديسمبر \
    जनवरी फ़रवरी फरवरी मार्च अप्रैल मई जून जुलाई अगस्त सितंबर अक्टूबर नवंबर दिसंबर \
    มกราคม กุมภาพันธ์ มีนาคม เมษายน พฤษภาคม มิถุนายน กรกฎาคม สิงหาคม กันยายน ตุลาคม พฤศจิกายน ธันวาคม \
    一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月";

/// Other words that may stand before the digits: days, times of day, eras and currencies.
const OPENERS: &str = "\
    monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun am pm \
    上午 下午 午前 午後 오전 오후 令和 平成 昭和 民國 r rs rp rm kr fr us usd eur gbp chf";

/// Words that may stand after the first digit, as in `5 de mayo` and `3 p.m.`
const FILLERS: &str = "a p m h t z e de of st nd rd th г года 年 月 日 時 时 分 秒 년 월 일 시 분";

/// Whether a spreadsheet might read the cell as a formula, a number, a date, a time or a truth value.
pub(super) fn would_be_converted(cell: &str) -> bool {
    let cell = cell.trim_start();
    cell.starts_with(ACTIVE_STARTS)
        || cell.contains(char::is_numeric)
            && !cell.contains(['[', '&'])
            && (is_number_with_one_word(cell) || has_only_words_of_values(cell))
        || TRUTH_VALUES.iter().any(|value| value.eq_ignore_ascii_case(cell))
}

/// No list has the months of all languages, so any one word beside a number may be one.
fn is_number_with_one_word(cell: &str) -> bool {
    let words = cell.split([' ', '-', '/', '.', ',', '(', '$', '€', '£', '¥']);
    words.clone().any(|word| word.starts_with(char::is_numeric))
        && words.filter(|word| word.starts_with(char::is_alphabetic)).count() <= 1
}

/// Whether all letters belong to a date, a time or an amount, also where they are glued to digits.
/// That tells `Oct4` from `mp3`.
fn has_only_words_of_values(cell: &str) -> bool {
    let (before, after) = cell.split_at(cell.find(char::is_numeric).unwrap_or(0));
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let is_opener = |word: &str| is_in(OPENERS, word) || is_month(word);
    words(before).all(|word| is_opener(&word))
        && words(after).all(|word| is_in(FILLERS, &word) || is_opener(&word))
}

fn is_month(word: &str) -> bool {
    let may_be_short = word.chars().count() >= 3;
    MONTHS.match_indices(word).any(|(start, _)| {
        let (before, after) = (&MONTHS[..start], &MONTHS[start + word.len()..]);
        (before.is_empty() || before.ends_with(' '))
            && (may_be_short || after.is_empty() || after.starts_with(' '))
    })
}

/// What stands between digits, spaces and punctuation and has a letter, in lower case.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|at: char| at.is_numeric() || at.is_whitespace() || at.is_ascii_punctuation())
        .filter(|word| word.contains(char::is_alphabetic))
        .map(str::to_lowercase)
}
