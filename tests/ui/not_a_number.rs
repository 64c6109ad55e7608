use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!(2+two);
    println!("{}", chain.name());
}
