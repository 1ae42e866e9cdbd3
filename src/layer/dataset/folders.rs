//! The fields that `key=value` folders add, as Hive and Spark write them.

use percent_encoding::percent_decode_str;

/// What stands for a null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// Each key in a file's path, with its value. Of two folders with one key, the deeper counts.
pub fn keys_in(path: &str) -> Vec<(String, Option<String>)> {
    let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let folders = path.rsplit_once('/').map_or("", |(folders, _)| folders);
    let mut keys: Vec<(String, Option<String>)> = Vec::new();
    for (key, value) in folders.split('/').filter_map(|name| name.split_once('=')).filter(|(key, _)| !key.is_empty()) {
        let key = decode(key);
        keys.retain(|(earlier, _)| *earlier != key);
        keys.push((key, (value != NULL && !value.is_empty()).then(|| decode(value))));
    }
    keys
}
