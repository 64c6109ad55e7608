use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!("a > x b, b > y c, d > x e, e > y f");
    println!("{}", chain.name());
}
