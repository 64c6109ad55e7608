use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!(2+2+);
    println!("{}", chain.name());
}
