use crate::support::{Lab, SMALL, unbroken};

const DEPOTS: &str = r#"repeats = 1
references = "references.csv"

[[instances]]
nodes = "depots.csv"
flows = "flows.csv"
transfer = [0.5, 2]
fixed_cost = 10

[[methods]]
kind = "hybrid"
"#;

fn depots() -> Lab {
    let lab = Lab::new(DEPOTS);
    lab.write("depots.csv", "name,latitude,longitude,capacity\nQuito,0,-78,10\nMacapá,0,-51,10\n");
    lab.write("flows.csv", "origin,destination,flow\nQuito,Macapá,2\n");
    lab.write("references.csv", "instance,reference,kind\ndepots[transfer=0.5],3022.27,optimal\n");
    lab
}

#[test]
fn a_csv_network_is_swept_and_its_names_carry_through() {
    let lab = depots();
    lab.run().says("no row for 1 instance, such as `depots[transfer=2]`");
    // 27 degrees of the equator are 3002.27 km: two hubs at half price, or one at full.
    let costs: Vec<String> = lab
        .column("summary", "sol")
        .iter()
        .map(|sol| format!("{:.2}", sol.parse::<f64>().unwrap()))
        .collect();
    assert_eq!(costs, ["3022.27", "6014.53"]);
    assert_eq!(lab.column("summary", "reference_kind"), ["optimal", "campaign-best"]);
    assert!(lab.read("out/report.html").contains("hub Macapá carries"));
    lab.hubsweep("solve depots.csv --flows flows.csv --fixed-cost 10 --transfer 0.5")
        .exits(0)
        .prints("cost 3022.27")
        .prints("Macapá");
    lab.hubsweep("solve depots[transfer=0.5] --campaign campaign.toml")
        .exits(0)
        .prints("Gap 0.000% from the optimal");
}

#[test]
fn files_saved_by_a_spreadsheet_are_the_same_instance() {
    let lab = depots();
    lab.run();
    let utf16 = |text: &str| {
        format!("\u{feff}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    lab.write("campaign.toml", utf16(DEPOTS));
    lab.write("depots.csv", b"Our depots\r\n\r\nCapacity;Name;Lat;Lon\r\n10,0;Quito;0;-78\r\n10;Macap\xe1 ;0;-51\r\n;;;\r\n");
    lab.write("flows.csv", utf16("\tMacapá\tQuito\nMacapá\t0\t0\nQuito\t2\t0\n"));
    lab.run().says("nothing to run");
}

#[test]
fn a_glob_of_generated_files_gives_the_runs_of_the_generator() {
    let lab = Lab::new(SMALL);
    for nodes in [12, 15] {
        lab.write(
            &format!("nets/synthetic{nodes}TL-s1.txt"),
            lab.hubsweep(&format!("generate --nodes {nodes} --fixed T")).exits(0).stdout,
        );
    }
    lab.edit(
        r#"generate = { nodes = [12, 15], fixed = "T", capacity = "L" }"#,
        "file = \"nets/*.txt\"",
    );
    lab.run();
    assert_eq!(lab.results(), unbroken(SMALL));
}

#[test]
fn the_cab_layout_takes_side_files_and_every_problem() {
    let lab = Lab::new("");
    lab.write("cab.txt", "3\n0 1 1\n1 0 1\n1 1 0\n\n0 10 20\n10 0 10\n20 10 0\n");
    lab.write("fixed", "1 100 1");
    lab.write("capacity", "6\n2\n2\n");
    for (flags, cost) in [
        ("--problem usaphmp --hubs 1", "80.00"),
        ("--problem usaphmp --hubs 3 --transfer 0.5 --distance-scale 2", "80.00"),
        ("--problem csaphmp --hubs 1 --capacity-file capacity", "120.00"),
        ("--problem usahlp --fixed-file fixed", "121.00"),
        ("--fixed-file fixed --capacity 2", "182.00"),
    ] {
        for method in ["hybrid", "ga", "sa", "vns"] {
            lab.hubsweep(&format!("solve cab.txt {flags} --method {method} --evaluations 50000"))
                .exits(0)
                .prints(&format!("cost {cost}"));
        }
    }
    lab.hubsweep("solve cab.txt").exits(2).says("needs fixed costs").says("--fixed-cost");
}
