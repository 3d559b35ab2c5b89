//! Many short lists in one allocation.

#[derive(Debug, Clone)]
pub struct Lists<T> {
    items: Vec<T>,
    /// One more than there are lists.
    starts: Vec<usize>,
}

impl<T: Copy> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists::new()
    }
}

impl<T: Copy> Lists<T> {
    pub fn new() -> Lists<T> {
        Lists { items: Vec::new(), starts: vec![0] }
    }

    /// Sorts items into `count` lists, keeping their order. `each` runs twice and names each item's list.
    pub fn grouped(count: usize, blank: T, each: impl Fn(&mut Sorter<T>)) -> Lists<T> {
        let mut sorter = Sorter { items: Vec::new(), next: vec![0; count + 1] };
        each(&mut sorter);
        let mut total = 0;
        for next in &mut sorter.next {
            total += std::mem::replace(next, total);
        }
        let starts = sorter.next.clone();
        sorter.items = vec![blank; total];
        each(&mut sorter);
        Lists { items: sorter.items, starts }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }

    /// How many items the lists before this one have.
    #[inline]
    pub fn start(&self, list: usize) -> usize {
        self.starts[list]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.items) + size_of_val(&*self.starts)
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.starts.push(self.items.len());
    }

    pub fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
        self.starts.shrink_to_fit();
    }
}

/// Counts on the first pass, when it has no room for items, and places on the second.
pub struct Sorter<T> {
    items: Vec<T>,
    next: Vec<usize>,
}

impl<T> Sorter<T> {
    #[inline]
    pub fn put(&mut self, list: usize, item: T) {
        if let Some(slot) = self.items.get_mut(self.next[list]) {
            *slot = item;
        }
        self.next[list] += 1;
    }
}
