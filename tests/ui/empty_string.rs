use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!("");
    println!("{}", chain.name());
}
