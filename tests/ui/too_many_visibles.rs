use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!(5+5+6);
    println!("{}", chain.name());
}
