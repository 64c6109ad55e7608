use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!("a > x b, b > y a");
    println!("{}", chain.name());
}
