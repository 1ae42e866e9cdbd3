use crate::support::Town;

#[test]
fn ids_and_fields_stand_beside_each_pair() {
    let town = Town::new();
    town.write("a.csv", "id,Name,x,y\n007,=1+1,500,0\n008,\"b,c\",600,0\n");
    town.write(
        "b.geojson",
        r#"{"type":"Feature","id":"w7","properties":{"big":9007199254740993,"on":true,"no":null},
        "geometry":{"type":"Point","coordinates":[550,0]}}"#,
    );
    let job = "buffer a.csv b.geojson --d 50 --left-id id --right-id id --left-fields name,id --right-fields big,on,no";
    let run = town.run(job);
    assert_eq!(
        run.out,
        "left_id,right_id,left_Name,left_id_2,right_big,right_on,right_no\n\
         007,w7,'=1+1,007,9007199254740993,true,\n008,w7,\"b,c\",008,9007199254740993,true,\n"
    );
    assert!(run.err.contains("left_id_2") && run.err.contains("--raw-text"));
    assert!(town.out(&format!("{job} --raw-text --no-header --format tsv")).starts_with("007\tw7\t=1+1\t"));
    town.fails("buffer a.csv --d 5 --left-id nam", 1, &["a.csv", "`nam`", "id, Name"]);
}

#[test]
fn the_general_writer_gives_the_bytes_of_the_fast_one() {
    let town = Town::new();
    for job in [
        "buffer --d 40",
        "buffer --d 40 --emit counts",
        "buffer --d 20 --emit unmatched",
        "nearest --k 2 --with points,bearing",
    ] {
        let job = format!("{job} houses.shp roads.shp");
        assert!(town.out(&format!("{job} --format tsv")).replace('\t', ",") == town.out(&job), "{job}");
    }
}

#[test]
fn on_keeps_only_equal_fields() {
    let town = Town::new();
    let layer = |step: usize, keys: usize, decimals: &str| -> String {
        let row = |n: usize| format!("{},{},{}{decimals}\n", 500 + n * step % 211, n * 31 % 97, n * 7 % keys);
        format!("x,y,key\n500,0,\n{}", (0..700).map(row).collect::<String>())
    };
    for keys in [3, 150] {
        town.write("a.csv", layer(17, keys + 1, ""));
        town.write("b.csv", layer(29, keys, ".0"));
        let mut equal = town.numbers("buffer a.csv b.csv --d 60 --with distance --left-fields key --right-fields key");
        equal.retain(|row| row[3] == row[4]);
        assert!(town.numbers("buffer a.csv b.csv --d 60 --on key").iter().eq(equal.iter().map(|row| &row[..2])));
        assert_eq!(town.out("buffer a.csv b.csv --d 60 --on KEY=key --emit total").trim(), equal.len().to_string());
        equal.sort_by(|a, b| [a[0], a[2], a[1]].partial_cmp(&[b[0], b[2], b[1]]).unwrap());
        let nearest = equal.chunk_by(|a, b| a[0] == b[0]).map(|rows| &rows[0][..2]);
        assert!(town.numbers("nearest a.csv b.csv --max-d 60 --on key").iter().map(|row| &row[..2]).eq(nearest));
    }
}
