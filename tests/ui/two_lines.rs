use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!("a > b c, b > x y, c > x z");
    println!("{}", chain.name());
}
