#[derive(Debug, PartialEq, PartialOrd)]
struct Version(u32, u32);

#[derive(Debug)]
struct Marker;

#[derive(Debug)]
struct Package<'a> { name: &'a str, version: Version, stable: bool, marker: Marker }

fn newest<'a>(packages: &'a [Package<'a>]) -> &'a Package<'a> {
    let mut best = &packages[0];
    for package in packages {
        if package.stable && package.version > best.version { best = package; }
    }
    best
}

fn main() {
    let name = "loom";
    let first = Package { name, version: Version(1, 9), stable: true, marker: Marker };
    let second = Package { version: Version(2, 0), stable: false, marker: Marker, ..first };
    let third = Package { name: "hook \"2\"", version: Version(1, 10), stable: true, marker: Marker };
    let all = [first, second, third];
    let Package { version: Version(major, minor), marker, .. } = newest(&all);
    println!("{major}.{minor} {marker:?} {:?}", all[2]);
}
